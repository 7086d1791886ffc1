package desk

import (
	"maps"
	"slices"
)

// Routes returns the patterns of all routes.
func Routes() []string { return slices.Sorted(maps.Keys(routes)) }

// WrongPasswordPause is how long a wrong password holds up the next.
const WrongPasswordPause = wrongPasswordPause

// AskForTicket returns the link that [OpenBrowser] opens.
var AskForTicket = askForTicket
