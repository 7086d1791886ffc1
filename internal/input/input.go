// Package input finds and opens the files that a user names.
package input

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Stdin is the name that stands for standard input.
const Stdin = "-"

// Files expands file names, glob patterns, folders and "-" into the files to
// read, each once. A folder gives all the files under it, sorted, except hidden
// ones. A name that gives no file is an error, so that nothing is passed over unseen.
func Files(patterns ...string) ([]string, error) {
	var files []string
	seen := map[string]bool{}
	for _, pattern := range patterns {
		found, err := expand(pattern)
		if err != nil {
			return nil, err
		}
		for _, file := range found {
			if key := filepath.Clean(file); !seen[key] {
				seen[key] = true
				files = append(files, file)
			}
		}
	}
	return files, nil
}

func expand(pattern string) ([]string, error) {
	if pattern == Stdin {
		return []string{Stdin}, nil
	}
	paths := []string{pattern}
	// A file may have a name such as "export [1].mrc", so the name itself comes first.
	if _, err := os.Stat(pattern); err != nil && strings.ContainsAny(pattern, "*?[") {
		paths, err = glob(pattern)
		if err != nil {
			return nil, err
		}
	}
	var files []string
	for _, path := range paths {
		found, err := filesAt(path, nil)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s: the folder holds no files", pattern)
	}
	return files, nil
}

func glob(pattern string) ([]string, error) {
	matches, err := filepath.Glob(pattern)
	if err != nil {
		return nil, fmt.Errorf("%s: there is no such file, and it is not a valid pattern", pattern)
	}
	var paths []string
	for _, match := range matches {
		if !isHidden(filepath.Base(match)) || isHidden(filepath.Base(pattern)) {
			paths = append(paths, match)
		}
	}
	if len(paths) == 0 {
		return nil, &pathError{pattern, "no file matches the pattern", fs.ErrNotExist}
	}
	return paths, nil
}

// filesAt returns the files at or under a path. It follows symbolic links, and uses the folders above the
// path to detect a loop.
func filesAt(path string, above []fs.FileInfo) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, describe(path, err)
	case info.Mode().IsRegular(), !info.IsDir() && above == nil:
		return []string{path}, nil
	case !info.IsDir():
		// A pipe or a socket is read only if it is named, since it may never end.
		return nil, nil
	}
	for _, folder := range above {
		if os.SameFile(folder, info) {
			return nil, nil
		}
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, describe(path, err)
	}
	var files []string
	for _, entry := range entries {
		if isHidden(entry.Name()) {
			continue
		}
		found, err := filesAt(filepath.Join(path, entry.Name()), append(above, info))
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	return files, nil
}

// isHidden also knows what Windows and macOS leave in folders.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || name == "__MACOSX" ||
		strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini")
}

// pathError words an error of the file system the same way on every system.
type pathError struct {
	path, problem string
	cause         error
}

func (e *pathError) Error() string { return e.path + ": " + e.problem }

func (e *pathError) Unwrap() error { return e.cause }

func describe(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return &pathError{path, "there is no such file or folder", err}
	case errors.Is(err, fs.ErrPermission):
		return &pathError{path, "this user is not allowed to read it", err}
	}
	return err
}
