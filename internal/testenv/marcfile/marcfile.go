// Package marcfile writes records for a test to serve or read. It stands apart
// from testenv, which the tests of package marc import.
package marcfile

import (
	"bytes"
	"errors"
	"iter"
	"os"
	"path/filepath"
	"testing"

	"github.com/marcaudit/marcaudit/marc"
)

// XML returns the path of a temporary MARCXML collection of the records.
func XML(t testing.TB, records iter.Seq[marc.Record]) string {
	t.Helper()
	var xml bytes.Buffer
	writer := marc.NewWriter(&xml, marc.MARCXML)
	for record := range records {
		if err := writer.Write(record); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "records.xml")
	if err := errors.Join(writer.Close(), os.WriteFile(path, xml.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}
