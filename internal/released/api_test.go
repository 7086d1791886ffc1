package released

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"golang.org/x/exp/apidiff"
)

const (
	module  = "github.com/marcaudit/marcaudit"
	apiFile = "testdata/api.txtar"
)

// The released API is kept as Go declarations, since binary export data can be read for only two versions of Go.
func TestTheGoAPIIsCompatible(t *testing.T) {
	compiled, reachable := compileAPI(t)
	today := slices.SortedFunc(maps.Keys(reachable), func(a, b *types.Package) int { return strings.Compare(a.Path(), b.Path()) })
	if *update {
		var archive txtar.Archive
		for _, p := range today {
			archive.Files = append(archive.Files, txtar.File{Name: p.Path(), Data: declarations(t, p, reachable[p])})
		}
		must(t, os.WriteFile(apiFile, txtar.Format(&archive), 0o644))
	}
	released := &apidiff.Module{Path: module, Packages: readReleasedAPI(t, compiled)}
	for _, change := range apidiff.ModuleChanges(released, &apidiff.Module{Path: module, Packages: today}).Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
}

// compileAPI returns an importer for all that the module uses, and what other modules can reach of it.
func compileAPI(t *testing.T) (types.Importer, api) {
	list, err := goTool("list", "-deps", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, "./...")
	must(t, err)
	exports := map[string]string{}
	for line := range strings.Lines(list) {
		name, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[name] = file
	}
	reachable := api{}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(name string) (io.ReadCloser, error) { return os.Open(exports[name]) })
	for _, name := range slices.Sorted(maps.Keys(exports)) {
		if isOurs(name) && !isInternal(name) {
			p, err := compiled.Import(name)
			must(t, err)
			reachable.add(p)
		}
	}
	return compiled, reachable
}

func isOurs(importPath string) bool { return strings.HasPrefix(importPath+"/", module+"/") }

func isInternal(importPath string) bool { return strings.Contains(importPath+"/", "/internal/") }

func readReleasedAPI(t *testing.T, others types.Importer) (packages []*types.Package) {
	archive, err := txtar.ParseFile(apiFile)
	must(t, err)
	if len(archive.Files) == 0 {
		t.Fatalf("%s holds no package", apiFile)
	}
	released := &releasedAPI{sources: map[string][]byte{}, checked: map[string]*types.Package{}, others: others}
	for _, file := range archive.Files {
		released.sources[file.Name] = file.Data
	}
	for _, file := range archive.Files {
		p, err := released.Import(file.Name)
		must(t, err)
		packages = append(packages, p)
	}
	return packages
}

// releasedAPI imports our packages from their released declarations, and others as they are today.
type releasedAPI struct {
	sources map[string][]byte
	checked map[string]*types.Package
	others  types.Importer
}

func (r *releasedAPI) Import(importPath string) (*types.Package, error) {
	if !isOurs(importPath) {
		return r.others.Import(importPath)
	}
	if p := r.checked[importPath]; p != nil {
		return p, nil
	}
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path.Join(apiFile, importPath), string(r.sources[importPath]), 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: r, IgnoreFuncBodies: true}
	r.checked[importPath], err = config.Check(importPath, positions, []*ast.File{file}, nil)
	return r.checked[importPath], err
}
