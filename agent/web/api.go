package web

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
)

const noSnapshot = "the first snapshot is still being worked out"

func serveAlive(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") }

func (s *site) serveReady(w http.ResponseWriter, _ *http.Request) {
	if reasons := s.agent.Health().NotReady; len(reasons) > 0 {
		http.Error(w, "not ready: "+strings.Join(reasons, "; "), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ready")
}

// serveJSON writes a small value. A client that has gone away is not worth a log line.
func serveJSON[T any](w http.ResponseWriter, status int, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value)
}

func serveJSONError(w http.ResponseWriter, status int, cause string) {
	serveJSON(w, status, map[string]string{"error": cause})
}

func (s *site) serveRejects(w http.ResponseWriter, r *http.Request) {
	rejects, err := s.agent.Rejects(r.Context())
	if err != nil {
		serveJSONError(w, http.StatusInternalServerError, err.Error())
		return
	}
	serveJSON(w, http.StatusOK, map[string][]journal.Reject{"rejects": append([]journal.Reject{}, rejects...)})
}

func (s *site) serveSnapshot(w http.ResponseWriter, _ *http.Request) {
	snap := s.agent.Snapshot()
	if snap == nil {
		serveJSONError(w, http.StatusServiceUnavailable, noSnapshot)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if err := writeSnapshot(w, snap); err != nil {
		s.abort("snapshot", err)
	}
}

// abort breaks the connection, so that part of an answer is never taken for the whole.
func (s *site) abort(answer string, err error) {
	s.logger.Warn("Could not send a whole answer", "answer", answer, "error", err)
	panic(http.ErrAbortHandler)
}

// writeSnapshot encodes one asset at a time, so that each reader of a large fleet costs little memory.
func writeSnapshot(w io.Writer, snap *snapshot.Snapshot) error {
	head, err := json.Marshal(struct {
		*snapshot.Snapshot
		Feeders      struct{} `json:"feeders,omitzero"`
		Transformers struct{} `json:"transformers,omitzero"`
	}{Snapshot: snap})
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 32<<10) // It keeps its first error for Flush.
	fmt.Fprintf(out, "%s", bytes.TrimSuffix(head, []byte("}")))
	if err := writeList(out, "feeders", snap.Feeders); err != nil {
		return err
	}
	if err := writeList(out, "transformers", snap.Transformers); err != nil {
		return err
	}
	fmt.Fprintln(out, "}")
	return out.Flush()
}

func writeList[T any](w io.Writer, key string, items []T) error {
	fmt.Fprintf(w, ",%q:[", key)
	encoder := json.NewEncoder(w)
	for i, item := range items {
		if i > 0 {
			fmt.Fprint(w, ",")
		}
		if err := encoder.Encode(item); err != nil {
			return err
		}
	}
	fmt.Fprint(w, "]")
	return nil
}
