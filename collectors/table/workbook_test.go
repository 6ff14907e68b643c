package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"gridrel/model/network"
)

// book writes workbooks with Excelize, which shares no code with the reader.
type book struct {
	*excelize.File
	t testing.TB
}

func newBook(t testing.TB, rows ...[]any) book {
	b := book{excelize.NewFile(), t}
	b.fill("Sheet1", rows...)
	return b
}

func (b book) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b book) fill(sheet string, rows ...[]any) {
	_, err := b.NewSheet(sheet)
	b.check(err)
	for i, row := range rows {
		b.check(b.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
	}
}

func (b book) format(cell string, style excelize.Style) {
	id, err := b.NewStyle(&style)
	b.check(err)
	b.check(b.SetCellStyle("Sheet1", cell, cell, id))
}

func (b book) bytes() string {
	buffer, err := b.WriteToBuffer()
	b.check(err)
	return buffer.String()
}

func TestWorkbookTypesFollowNoLocale(t *testing.T) {
	b := newBook(t,
		[]any{"DGA"}, nil,
		[]any{"Trafo", "Tanggal", "H2", "CO", "CO2"},
		[]any{7, time.Date(2024, 2, 1, 14, 5, 0, 0, time.UTC), 1.234, "1.234", "2,5"},
		[]any{nil, 45324, 0.1 + 0.2, "<1", 3795})
	b.check(b.MergeCell("Sheet1", "A4", "A5"))
	b.format("A4", excelize.Style{CustomNumFmt: new("000")})
	b.format("B5", excelize.Style{NumFmt: 14})
	b.format("E5", excelize.Style{CustomNumFmt: new(`[Red]#,##0 "days"`)})
	h := mustHistory(t, b.bytes(), Options{})
	wantEvents(t, h.Events, "007 2024-02-01 14:05:00 h2=1.234 co=1234 co2=2.5", "007 2024-02-02 h2=0.3 co=ND co2=3795")
	wantWarnings(t, h.Warnings)
}

func TestWorkbookFrom1904(t *testing.T) {
	b := newBook(t, []any{"time", "h2"}, []any{45322 - 1462, 1})
	b.format("A2", excelize.Style{CustomNumFmt: new("dd/mm/yyyy")})
	b.check(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	wantEvents(t, mustHistory(t, b.bytes(), Options{}).Events, "T1 2024-01-31 h2=1")
}

func TestWorkbookTimesOfDayAndDurations(t *testing.T) {
	b := newBook(t, []any{"feeder", "device", "date", "time", "duration (min)", "planned"}, []any{"F", "R", 45322, 0.75, 1.25, true})
	b.format("C2", excelize.Style{NumFmt: 14})
	b.format("D2", excelize.Style{NumFmt: 20})
	b.format("E2", excelize.Style{CustomNumFmt: new("[h]:mm")})
	wantEvents(t, mustHistory(t, b.bytes(), Options{}).Events[:1], "F R 2024-01-31 18:00:00 to 2024-02-02 planned")
}

func TestWorkbookPercentagesAndSpoiltCells(t *testing.T) {
	b := newBook(t, []any{"id", "type", "from", "to", "success (%)", "customers"},
		[]any{"S", "source", nil, "A"}, []any{"R", "fuse", "A", "B", 0.95}, []any{"P", "load", "B", nil, nil, 5}, []any{"Q", "load", "B"})
	b.format("E3", excelize.Style{NumFmt: 9})
	if rows := networkRows(t, writeTable(t, b.bytes()), Options{}); *rows[1].SuccessProb != 0.95 {
		t.Errorf("success_prob %v", *rows[1].SuccessProb)
	}
	b.check(b.MergeCell("Sheet1", "F4", "F5"))
	b.check(b.SetCellFormula("Sheet1", "E2", "1+1"))
	_, _, err := ReadNetwork(writeTable(t, b.bytes()), Options{}, network.Options{})
	wantError(t, err, `sheet "Sheet1": row 5: "Q": customers "5" is merged`, "row 2", "WITHOUT A SAVED RESULT")
}

func TestWorkbookSheets(t *testing.T) {
	b := newBook(t, []any{"Read me first"})
	b.fill("TR-1", []any{"time", "h2"}, []any{"2024-01-31", 1})
	b.fill("Old", []any{"time", "h2"}, []any{"2024-01-31", 9})
	b.check(b.SetSheetVisible("Old", false))
	h := mustHistory(t, b.bytes(), Options{})
	wantEvents(t, h.Events, "T1 2024-01-31 h2=1")
	wantWarnings(t, h.Warnings, `sheets not used`, `"Sheet1"`)

	b.fill("TR-2", []any{"co", "time"}, []any{2, "2024-01-31"})
	path := writeTable(t, b.bytes())
	_, err := ReadHistory(path, Options{})
	wantError(t, err, `"TR-1", "TR-2"`, "--sheet")
	_, err = ReadHistory(path, Options{Sheet: "TR-3"})
	wantError(t, err, `no sheet "TR-3"`, `"TR-2"`)
	wantEvents(t, mustHistory(t, b.bytes(), Options{Sheet: "tr-2"}).Events, "TR-2 2024-01-31 co=2")
	wantEvents(t, mustHistory(t, b.bytes(), Options{Sheet: "*"}).Events, "TR-1 2024-01-31 h2=1", "TR-2 2024-01-31 co=2")
}

// withSheet returns a workbook whose sheet is what write makes of a good one.
func withSheet(t testing.TB, write func(z *zip.Writer, name, xml string) error) string {
	b := newBook(t, []any{"time", "h2"}, []any{"2024-01-31", 1}, []any{"2024-02-01", 2})
	raw := b.bytes()
	in, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	b.check(err)
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for _, f := range in.File {
		if !strings.HasSuffix(f.Name, "sheet1.xml") {
			b.check(z.Copy(f))
			continue
		}
		r, err := f.Open()
		b.check(err)
		xml, err := io.ReadAll(r)
		b.check(err)
		b.check(write(z, f.Name, string(xml)))
	}
	b.check(z.Close())
	return out.String()
}

func editSheet(t testing.TB, edit func(xml string) string) string {
	return withSheet(t, func(z *zip.Writer, name, xml string) error {
		w, err := z.Create(name)
		if err == nil {
			_, err = io.WriteString(w, edit(xml))
		}
		return err
	})
}

func TestWorkbookLimits(t *testing.T) {
	claiming := func(size uint64) string {
		return withSheet(t, func(z *zip.Writer, name, xml string) error {
			w, err := z.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size, CompressedSize64: uint64(len(xml))})
			if err == nil {
				_, err = io.WriteString(w, xml)
			}
			return err
		})
	}
	for message, raw := range map[string]string{
		"limit of 512 MiB":   claiming(4 << 30),
		"200 times its size": claiming(400 << 20),
		"is damaged":         claiming(10),
		"unexpected EOF":     editSheet(t, func(xml string) string { return xml[:strings.Index(xml, `<row r="3"`)] }),
		"20000000 cells": editSheet(t, func(xml string) string {
			return strings.Replace(xml, "</sheetData>", strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1300)+"</sheetData>", 1)
		}),
	} {
		_, err := ReadHistory(writeTable(t, raw), Options{})
		wantError(t, err, "T1.csv: ", message)
	}
}

func TestWorkbookWithSwappedDates(t *testing.T) {
	day := func(d int) []any { return []any{time.Date(2007, 8, d, 0, 0, 0, 0, time.UTC), 1} }
	b := newBook(t, []any{"date", "h2"}, day(2), []any{"28/8/2007", 2})
	wantWarnings(t, mustHistory(t, b.bytes(), Options{}).Warnings, "may have swapped")
	b = newBook(t, []any{"date", "h2"}, day(2), []any{"28/8/2007", 2}, day(30))
	wantWarnings(t, mustHistory(t, b.bytes(), Options{}).Warnings)
}
