package ber

import (
	"bufio"
	"bytes"
	"encoding/asn1"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

func read(message string, limit int) (Element, error) {
	return Read(bufio.NewReader(iotest.OneByteReader(strings.NewReader(message))), limit)
}

func TestEncodingAgreesWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := int(rapid.Int32().Draw(t, "number"))
		tag := rapid.IntRange(0, 1<<21).Draw(t, "tag")
		text := strings.Repeat("x", rapid.IntRange(0, 70000).Draw(t, "length"))
		integer, _ := asn1.Marshal(number)
		octets, _ := asn1.Marshal([]byte(text))
		want, _ := asn1.Marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: tag, IsCompound: true, Bytes: slices.Concat(integer, octets)})
		got := Constructed(Context+Tag(tag), Int(TagInteger, number), String(TagOctetString, text))
		if !bytes.Equal(got, want) {
			t.Fatalf("got %.20x, want %.20x", got, want)
		}
		element, err := Parse(want)
		back, _ := element.Child(TagInteger).Int()
		if err != nil || element.Tag != Context+Tag(tag) || back != number || string(element.Child(TagOctetString).Bytes()) != text {
			t.Fatalf("read back tag %x and number %d: %v", element.Tag, back, err)
		}
	})
}

func TestIndefiniteLengthsAndConstructedStringsInPieces(t *testing.T) {
	message := "\xb9\x80" + "\x02\x84\x00\x00\x00\x01\x07" +
		"\xa1\x80" + "\x04\x02a\x00" + "\x24\x80\x04\x02\x00\x00\x00\x00" + "\x24\x03\x04\x01c" + "\x00\x00" +
		"\x06\x07\x2a\x86\x48\xce\x13\x05\x0a" + "\x00\x00"
	r := bufio.NewReader(iotest.OneByteReader(strings.NewReader(message + message)))
	for range 2 {
		element, err := Read(r, len(message))
		if err != nil {
			t.Fatal(err)
		}
		number, _ := element.First().Int()
		text, oid := string(element.Child(Context+1).Bytes()), element.Child(TagOID).OID()
		if element.Tag != Context+25 || number != 7 || text != "a\x00\x00\x00c" || oid != "1.2.840.10003.5.10" {
			t.Errorf("got %x, %d, %q, %s", element.Tag, number, text, oid)
		}
	}
	if _, err := Read(r, 100); !errors.Is(err, io.EOF) {
		t.Errorf("at the end: %v", err)
	}
}

func TestBadMessages(t *testing.T) {
	nested := String(TagOctetString, "x")
	for range MaxDepth + 1 {
		nested = Constructed(TagSequence, nested)
	}
	for name, c := range map[string]struct {
		message string
		want    error
	}{
		"claims too much":         {"\x30\x83\x10\x00\x00", ErrTooLarge},
		"claims exabytes":         {"\x30\x88\xff\xff\xff\xff\xff\xff\xff\xff", ErrTooLarge},
		"never ends":              {"\x30\x80" + strings.Repeat("\x05\x00", 600), ErrTooLarge},
		"deep, indefinite":        {strings.Repeat("\x30\x80", 400), ErrTooDeep},
		"deep, definite":          {string(nested), ErrTooDeep},
		"cut in the content":      {"\x30\x05\x02\x01", io.ErrUnexpectedEOF},
		"cut in the header":       {"\x30", io.ErrUnexpectedEOF},
		"cut before the end mark": {"\x30\x80\x05\x00", io.ErrUnexpectedEOF},
		"child past its parent":   {"\x30\x03\x04\x05a", ErrMalformed},
		"primitive, indefinite":   {"\x04\x80\x00\x00", ErrMalformed},
		"endless tag":             {"\xbf\xff\xff\xff\xff\xff\xff", ErrMalformed},
		"only an end mark":        {"\x00\x00", ErrMalformed},
	} {
		if _, err := read(c.message, 1000); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// definite writes an element again with definite lengths.
func definite(e Element) []byte {
	if !e.constructed {
		return String(e.Tag, string(e.content))
	}
	var parts [][]byte
	for child := range e.Children() {
		parts = append(parts, definite(child))
	}
	return Constructed(e.Tag, parts...)
}

func FuzzRead(f *testing.F) {
	f.Add("\xb9\x80\xa1\x80\x04\x01a\x24\x03\x04\x01c\x00\x00\x00\x00")
	f.Add(string(Constructed(Context+211, Int(Context+5, -129), Bits(Context+3, 0, 14), OID(TagOID, "1.2.840.10003.3.1"))))
	f.Fuzz(func(t *testing.T, message string) {
		element, err := read(message, 4096)
		if err != nil {
			return
		}
		element.Int()
		element.OID()
		again, err := Parse(definite(element))
		if err != nil || !bytes.Equal(definite(again), definite(element)) || !bytes.Equal(again.Bytes(), element.Bytes()) {
			t.Fatalf("%x changes when it is written again: %v", message, err)
		}
	})
}
