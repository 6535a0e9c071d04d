package main

import (
	"bytes"
	"os"
	"testing"
)

func TestGeneratedFileIsCurrent(t *testing.T) {
	want, err := source()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("../../integers.go"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("integers.go is stale; run go generate (%v)", err)
	}
}
