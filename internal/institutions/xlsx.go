package institutions

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

const maxUnpackedSize = 64 << 20

// readXLSX returns the sheets that are not hidden.
func readXLSX(content []byte) ([]spreadsheet.Sheet, error) {
	if bytes.Contains(content[:min(len(content), 200)], []byte("opendocument")) {
		return nil, errors.New("this is an OpenDocument file; save it as XLSX or as CSV")
	}
	sheets, err := spreadsheet.ReadXLSX(content, maxUnpackedSize)
	if err != nil {
		return nil, fmt.Errorf("this is not a workbook that can be read (%w); %s", err, saveAgain)
	}
	sheets = slices.DeleteFunc(sheets, func(s spreadsheet.Sheet) bool { return s.Hidden })
	if len(sheets) == 0 {
		return nil, errors.New("this ZIP archive is not a workbook; " + saveAgain)
	}
	return sheets, nil
}
