package report

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestFullSheetIsContinuedOnAnother(t *testing.T) {
	w, err := New(Report{})
	if err != nil {
		t.Fatal(err)
	}
	book, err := w.newWorkbook(Institution{Code: "A"})
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	book.rowsPerSheet = 3
	for i := range 5 {
		if err := book.add(w.locale("").row("AAA", Finding{Record: strconv.Itoa(i)})); err != nil {
			t.Fatal(err)
		}
	}
	var file bytes.Buffer
	if err := book.writeTo(&file); err != nil {
		t.Fatal(err)
	}
	saved, err := excelize.OpenReader(&file)
	if err != nil {
		t.Fatal(err)
	}
	defer saved.Close()
	got := ""
	for _, sheet := range saved.GetSheetList()[:3] {
		columns, err := saved.GetCols(sheet)
		if err != nil {
			t.Fatal(err)
		}
		got += fmt.Sprint(sheet, columns[columnRecord])
	}
	if want := "Findings[Record 0 1]Findings 2[Record 2 3]Findings 3[Record 4]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
