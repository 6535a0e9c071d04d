package main

import (
	"bytes"
	"context"
	"strings"
	"testing"
)

// An interrupter presses Ctrl-C at the first result.
type interrupter struct {
	bytes.Buffer
	cancel func()
}

func (w *interrupter) Write(p []byte) (int, error) {
	w.cancel()
	return w.Buffer.Write(p)
}

func TestAnInterruptedShardKeepsItsResults(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	results, complaints := &interrupter{cancel: cancel}, new(strings.Builder)
	s := run(ctx, &console{stdout: results, stderr: complaints}, strings.Fields("explore rdcss treiber --executions 500 --shard 1/1 --json"))
	if s != statusUndecided || !strings.Contains(complaints.String(), "1 of 2 subjects not run") {
		t.Errorf("status %d\n%s", s, complaints)
	}

	var merged strings.Builder
	s = run(t.Context(), &console{stdin: results, stdout: &merged, stderr: &merged}, []string{"merge", "-"})
	if text := merged.String(); s != statusUndecided || !strings.Contains(text, "held on 500") || !strings.Contains(text, "shard 1/1 is missing 1 of its 2 results") {
		t.Errorf("status %d\n%s", s, text)
	}
}
