package report_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/report"
)

func Example() {
	figures := report.Figures{Tally: audit.Tally{Records: 340, Checked: audit.Rates{Applicable: 340}}}
	w, err := report.New(report.Report{
		Options:      report.Options{Contact: "qa@national.example"},
		Time:         time.Now(),
		Rules:        audit.Rules(),
		Whole:        figures,
		Institutions: []report.Institution{{Code: "AAA001", Language: "cs", Figures: figures}},
	})
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "report")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if err := w.Folder(context.Background(), dir); err != nil {
		fmt.Println(err)
	}
	files, _ := os.ReadDir(filepath.Join(dir, "institutions"))
	for _, file := range files {
		fmt.Println(file.Name())
	}
	// Output:
	// AAA001.csv
	// AAA001.html
	// AAA001.xlsx
}
