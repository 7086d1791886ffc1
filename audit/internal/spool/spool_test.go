package spool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/zeebo/xxh3"
)

// inFolder makes the folder the one for temporary files.
func inFolder(t *testing.T, folder string) {
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
}

func TestEntriesComeBackFromMemoryAndFile(t *testing.T) {
	folder := t.TempDir()
	inFolder(t, folder)
	s := New(3 * writerBlock)
	writers := []*Writer{s.NewWriter(), s.NewWriter()}
	entry := func(i int) []byte { return bytes.Repeat([]byte(strconv.Itoa(i)), 1+i*i%40_000) }
	var places List[Place]
	for i := range 300 {
		at, err := writers[i%2].Write(entry(i))
		if err != nil {
			t.Fatal(err)
		}
		places.Append(at)
	}
	if err := errors.Join(writers[0].Flush(), writers[1].Flush()); err != nil || s.file == nil {
		t.Fatalf("the file is %v: %v", s.file, err)
	}
	for i := range places.Len() {
		if got, err := s.Read(*places.At(i)); err != nil || !bytes.Equal(got, entry(int(i))) {
			t.Fatalf("entry %d differs: %v", i, err)
		}
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
}

func TestAFolderThatCannotBeWrittenIsNamed(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "absent")
	inFolder(t, folder)
	index := New(0).NewIndex()
	f := index.NewFiler()
	for range 3 {
		f.File([]byte("key"), make([]byte, indexBlock))
	}
	err := index.Groups(t.Context(), func([]byte, [][]byte) error { return nil })
	if f.Err() == nil || err == nil || !strings.Contains(err.Error(), folder+"; make room") {
		t.Errorf("got %v and %v", f.Err(), err)
	}
}

func TestGroupsHoldEveryValueOfTheirKey(t *testing.T) {
	const keys, filers = 20_000, 3
	s := New(100 * indexBlock)
	defer s.Close()
	index := s.NewIndex()
	var group sync.WaitGroup
	for n := range filers {
		group.Go(func() {
			f := index.NewFiler()
			f.File(fmt.Append(nil, "alone", n), nil)
			for i := range keys {
				f.File(fmt.Append(nil, i), fmt.Appendf(nil, "%040d", i))
			}
		})
	}
	group.Wait()
	seen := 0
	err := index.Groups(t.Context(), func(key []byte, values [][]byte) error {
		seen++
		if want := strings.Repeat(fmt.Sprintf("%040s", key), filers); string(bytes.Join(values, nil)) != want {
			return fmt.Errorf("%s has %q", key, values)
		}
		return nil
	})
	if err != nil || seen != keys {
		t.Errorf("saw %d groups: %v", seen, err)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if err := index.Groups(stopped, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestKeysWithOneHashStayApart(t *testing.T) {
	seen := map[uint32]string{}
	for i := 0; ; i++ {
		key := strconv.Itoa(i)
		hash := uint32(xxh3.HashString(key))
		if seen[hash] == "" {
			seen[hash] = key
			continue
		}
		var g grouper
		g.add(AppendText(AppendText(AppendText(AppendText(nil, key), "a"), seen[hash]), "b"))
		if err := g.visit(func(key []byte, _ [][]byte) error { return fmt.Errorf("%s is grouped", key) }); err != nil {
			t.Error(err)
		}
		return
	}
}

func TestCacheDecodesABusyEntryOnce(t *testing.T) {
	s := New(1 << 20)
	w := s.NewWriter()
	var places []Place
	for i := range 5 * cacheGeneration {
		at, err := w.Write(fmt.Append(nil, i))
		if err != nil {
			t.Fatal(err)
		}
		places = append(places, at)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	decoded := 0
	cache := NewCache(s, func(entry []byte) (int, error) { decoded++; return strconv.Atoi(string(entry)) })
	for i, at := range places {
		hub, _ := cache.Read(places[0])
		if got, err := cache.Read(at); got != i || hub != 0 || err != nil {
			t.Fatalf("got %d and %d: %v", got, hub, err)
		}
	}
	if held := len(cache.recent) + len(cache.older); decoded != len(places) || held > 2*cacheGeneration {
		t.Errorf("decoded %d, and holds %d", decoded, held)
	}
}
