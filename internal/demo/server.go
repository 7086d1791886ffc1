package demo

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/marcaudit/marcaudit/marc"
)

const (
	allRecords  = "cql.allRecords=1"
	largestPage = 500
)

// server answers SRU 1.2 searches for all records, on loopback.
type server struct {
	url  string
	http *http.Server
	// records holds each record as MARCXML.
	records atomic.Pointer[[][]byte]
}

func startServer() (*server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("cannot serve the sample catalogue on this machine's loopback address: %w", err)
	}
	s := &server{url: "http://" + listener.Addr().String() + "/sample"}
	s.records.Store(&[][]byte{})
	s.http = &http.Server{Handler: s, ReadHeaderTimeout: time.Minute}
	// Serve ends only with close; any other failure shows in the harvest.
	go func() { _ = s.http.Serve(listener) }()
	return s, nil
}

func (s *server) close() error { return s.http.Close() }

// publish replaces the catalogue.
func (s *server) publish(records []marc.Record) error {
	collection, err := asMARCXML(records)
	if err != nil {
		return err
	}
	const start, end = "<record>", "</record>"
	elements := make([][]byte, len(records))
	for i := range elements {
		_, collection, _ = bytes.Cut(collection, []byte(start))
		elements[i], collection, _ = bytes.Cut(collection, []byte(end))
	}
	s.records.Store(&elements)
	return nil
}

func asMARCXML(records []marc.Record) ([]byte, error) {
	var collection bytes.Buffer
	writer := marc.NewWriter(&collection, marc.MARCXML)
	for _, record := range records {
		if err := writer.Write(record); err != nil {
			return nil, err
		}
	}
	err := writer.Close()
	return collection.Bytes(), err
}

func (s *server) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var answer bytes.Buffer
	answer.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n" +
		`<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/"><version>1.2</version>`)
	records := *s.records.Load()
	first, count := number(request, "startRecord", 1), min(number(request, "maximumRecords", 10), largestPage)
	switch {
	case request.FormValue("query") != allRecords:
		writeDiagnostic(&answer, 0, 48, "Query feature unsupported")
	case first < 1 || first > len(records):
		writeDiagnostic(&answer, len(records), 61, "First record position out of range")
	default:
		writePage(&answer, records, first, min(first+count-1, len(records)))
	}
	answer.WriteString("</searchRetrieveResponse>\n")
	w.Header().Set("Content-Type", "text/xml; charset=utf-8")
	_, _ = answer.WriteTo(w)
}

func number(request *http.Request, parameter string, usual int) int {
	if n, err := strconv.Atoi(request.FormValue(parameter)); err == nil && n >= 0 {
		return n
	}
	return usual
}

func writeDiagnostic(answer *bytes.Buffer, total, code int, message string) {
	fmt.Fprintf(answer, `<numberOfRecords>%d</numberOfRecords><diagnostics><diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">`+
		`<uri>info:srw/diagnostic/1/%d</uri><message>%s</message></diagnostic></diagnostics>`, total, code, message)
}

func writePage(answer *bytes.Buffer, records [][]byte, first, last int) {
	fmt.Fprintf(answer, "<numberOfRecords>%d</numberOfRecords>", len(records))
	if last < first {
		return
	}
	answer.WriteString("<records>\n")
	for position := first; position <= last; position++ {
		fmt.Fprintf(answer, `<record><recordSchema>marcxml</recordSchema><recordPacking>xml</recordPacking>`+
			`<recordData><record xmlns="http://www.loc.gov/MARC21/slim">%s</record></recordData>`+
			"<recordPosition>%d</recordPosition></record>\n", records[position-1], position)
	}
	answer.WriteString("</records>")
	if last < len(records) {
		fmt.Fprintf(answer, "<nextRecordPosition>%d</nextRecordPosition>", last+1)
	}
}
