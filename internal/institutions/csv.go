package institutions

import (
	"errors"
	"fmt"

	"github.com/marcaudit/marcaudit/internal/spreadsheet"
)

const saveAgain = "save it from the spreadsheet as XLSX, or as \"CSV UTF-8\""

// readCSV keeps the separator that shows the most headings.
func readCSV(content []byte) (spreadsheet.Sheet, error) {
	only, err := spreadsheet.ReadCSV(content, func(rows []spreadsheet.Row) int { return findHeader(rows).columns.known() })
	switch {
	case errors.Is(err, spreadsheet.ErrEmpty):
		err = fmt.Errorf("%w; it needs a row with the headings code, name, email and language, and a row for each library", err)
	case errors.As(err, new(spreadsheet.QuoteError)):
		err = fmt.Errorf("%w; close the quotes right before the separator, or %s", err, saveAgain)
	case err != nil:
		err = fmt.Errorf("%w; %s", err, saveAgain)
	}
	return only, err
}
