package influx

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"gridrel/agent/journal"
)

// batchLines is the size of request that InfluxDB recommends.
const batchLines = 5000

// packLines turns lines into batches for the outbox.
func packLines(lines []string) []journal.Batch {
	var batches []journal.Batch
	for chunk := range slices.Chunk(lines, batchLines) {
		batches = append(batches, journal.Batch{Points: len(chunk), Lines: compress([]byte(strings.Join(chunk, "\n")))})
	}
	return batches
}

func unpackLines(packed []byte) ([]string, error) {
	text, err := expand(packed)
	return strings.Split(string(text), "\n"), err
}

// compressors saves a megabyte of tables for each small batch.
var compressors = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func compress(data []byte) []byte {
	var packed bytes.Buffer
	w := compressors.Get().(*gzip.Writer)
	defer compressors.Put(w)
	w.Reset(&packed)
	// Writing to memory cannot fail.
	_, _ = w.Write(data)
	_ = w.Close()
	return packed.Bytes()
}

func expand(packed []byte) (data []byte, err error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		data, err = io.ReadAll(r)
	}
	if err != nil {
		return nil, fmt.Errorf("an entry of the journal's outbox is damaged: %w", err)
	}
	return data, nil
}
