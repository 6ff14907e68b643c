package web

import (
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/agent/snapshot"
	"gridrel/model/outage"
)

func TestOutageFiltersReachTheAgent(t *testing.T) {
	a := newAgent(t).addFleet(200)
	const filter = "?from=2023-03-01&to=2023-03-31&area=Area+01&feeder=F0021&cause=Tree&momentary=true"
	want := snapshot.OutageQuery{
		From: time.Date(2023, 3, 1, 0, 0, 0, 0, jakarta), Before: time.Date(2023, 4, 1, 0, 0, 0, 0, jakarta),
		Area: "Area 01", Feeder: "F0021", Cause: "Tree", Momentary: true,
	}
	for address, part := range map[string][2]int{
		"outages" + filter + "&page=2":                  {50, 50},
		"outages" + filter + "&page=99999999999":        {150, 50},
		"outages.csv" + filter:                          {0, maxCSVOutages},
		"api/v1/outages" + filter:                       {0, 100},
		"api/v1/outages" + filter + "&offset=7&limit=3": {7, 3},
	} {
		a.get(address, 200)
		want.Offset, want.Limit = part[0], part[1]
		if diff := cmp.Diff(want, a.asked); diff != "" {
			t.Errorf("/%s: %s", address, diff)
		}
	}
	wantInOrder(t, a.get("outages?cause=Tree&page=2", 200), "outages.csv?cause=Tree\"", "cause=Tree&from=2023-08-01&to=2023-08-31\"", "Last month",
		">F0051<", "ongoing", "outages?cause=Tree&page=1", "51–100 of 200")

	var list snapshot.OutageList
	a.check(json.Unmarshal([]byte(a.get("api/v1/outages?offset=7&limit=3", 200)), &list))
	if list.Total != 200 || len(list.Outages) != 3 || list.Outages[0].Feeder != "F0008" {
		t.Errorf("the API gave %+v", list)
	}
}

func TestABadFilterIsNeverAnEmptyList(t *testing.T) {
	a := newAgent(t).addFleet(3)
	for query, want := range map[string]struct {
		status int
		cause  string
	}{
		"from=1/3/2023":                 {400, "is not a date"},
		"from=2023-03-02&to=2023-03-01": {400, "ends before it begins"},
		"momentary=perhaps":             {400, "true or false"},
		"feedr=F0001":                   {400, "no parameter “feedr”"},
		"feeder=F9":                     {404, "no feeder named “F9”"},
		"area=West":                     {404, "no area named “West”"},
	} {
		for _, route := range []string{"outages?", "outages.csv?", "api/v1/outages?"} {
			wantInOrder(t, a.get(route+query, want.status), want.cause)
		}
	}
	wantInOrder(t, a.get("api/v1/outages?limit=0", 400), `{"error":"limit must be a whole number from 1 to 1000"}`)
	a.get("api/v1/outages?offset=-1", 400)

	a.outages = make([]outage.Outage, maxCSVOutages+1)
	wantInOrder(t, a.get("outages.csv", 400), "100,001 outages match", "shorter period")
	a.outages, a.err = nil, errors.New("disk I/O error")
	wantInOrder(t, a.get("api/v1/outages", 500), "disk I/O error")
}

func TestTheDownloadKeepsTextAsTextAndUnknownAsBlank(t *testing.T) {
	a := newAgent(t).addFleet(1)
	a.outages = []outage.Outage{
		{Feeder: "F0001", Device: "CB", Start: testNow.UTC(), DurationSeconds: new(5400.0), Customers: 10, CustomerHours: new(15.0), Sustained: true, Cause: "=1+1", ID: "A7", EventID: 12},
		{Feeder: "F0001", Start: time.Date(2023, 1, 2, 0, 0, 0, 0, jakarta), DateOnly: true, Customers: 100, Sustained: true, Planned: true},
	}
	want := `feeder,area,device,start,end,customers,customer_minutes,planned,cause,sustained,ongoing,id,event_id
F0001,Area 01,CB,2023-09-20 14:30:00,2023-09-20 16:00:00,10,900,no,'=1+1,yes,no,A7,12
F0001,Area 01,,2023-01-02,,100,,yes,,yes,no,,
`
	if diff := cmp.Diff(want, a.get("outages.csv", 200)); diff != "" {
		t.Error(diff)
	}
}

func TestTheMonthlyReportIsServedWithItsOwnStyle(t *testing.T) {
	a := newAgent(t).addFleet(1)
	response := httptest.NewRecorder()
	a.handler().ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/report", nil))
	wantInOrder(t, response.Body.String(), "<h1>August 2023")
	wantInOrder(t, response.Header().Get(policyHeader), "default-src 'none'; style-src 'unsafe-inline'")
	wantInOrder(t, response.Header().Get("Content-Disposition"), "reliability-2023-08.html")
	wantInOrder(t, a.get("report?month=2023-09", 200), "<h1>September 2023")
	wantInOrder(t, a.get("report?month=2023-10", 400), "October 2023 has not begun")
	wantInOrder(t, a.get("report?month=2023-13", 400), "is not a month")
}

func TestAnAgentWithOnlyTheRequiredMethodsStillHasItsPages(t *testing.T) {
	handler := New(struct{ Agent }{newAgent(t).addGrid()}, http.NotFoundHandler(), slog.Default())
	for address, status := range map[string]int{"/": 200, "/feeder?id=F1": 200, "/outages": 404, "/api/v1/outages": 404, "/report": 404} {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, address, nil))
		if body := response.Body.String(); response.Code != status || strings.Contains(body, `href="outages`) || strings.Contains(body, `href="report`) {
			t.Errorf("%s answered %d, or links to a page that is missing", address, response.Code)
		}
	}
}
