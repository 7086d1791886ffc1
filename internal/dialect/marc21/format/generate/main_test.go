package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/marcaudit/marcaudit/internal/testenv"
)

func TestTheTableIsInStepWithItsSources(t *testing.T) {
	want, err := generate(filepath.Dir(testenv.Data(t, "definitions/marc21-bibliographic.json")))
	if err != nil {
		t.Fatal(err)
	}
	got, err := os.ReadFile(filepath.Join("..", "table.txt"))
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("table.txt is out of date; run go generate with DEFINITIONS set to the sources' folder (%v)", err)
	}
}
