package view

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

// SubfieldCode matches the codes in the line form of a field.
var SubfieldCode = regexp.MustCompile(`\$[a-z0-9]`)

// HTML sets off the fault and the subfield codes.
func (m Marked) HTML() template.HTML {
	escape := func(s string) string {
		return SubfieldCode.ReplaceAllString(template.HTMLEscapeString(s), "<b>$0</b>")
	}
	fault := ""
	if m.Fault != "" || m.Gap {
		fault = "<mark>" + escape(m.Fault) + "</mark>"
	}
	return template.HTML(escape(m.Before) + fault + escape(m.After))
}

// Position is a place on an axis, from 0 to 1. It prints as a percentage.
type Position float64

func (p Position) String() string { return strconv.FormatFloat(100*float64(p), 'f', 1, 64) + "%" }

// ImageURL returns "" for what is no image. It is safe for an SVG too, since a browser runs no script in an img element.
func ImageURL(image []byte) template.URL {
	kind := http.DetectContentType(image)
	if strings.HasPrefix(kind, "text/") && bytes.Contains(image, []byte("<svg")) {
		kind = "image/svg+xml"
	}
	if !strings.HasPrefix(kind, "image/") {
		return ""
	}
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(image))
}
