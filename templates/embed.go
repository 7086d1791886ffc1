// Package templates holds the pages, styles, e-mail and messages that are built into the program.
package templates

import "embed"

// FS holds the folders messages, report, mail and desk.
//
//go:embed messages report mail desk
var FS embed.FS
