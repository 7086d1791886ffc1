package released

import (
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// api holds, by package, the names that other modules can reach.
type api map[*types.Package][]string

// add takes all that a public package exports, and each internal type that it gives an alias.
func (a api) add(p *types.Package) {
	for _, name := range p.Scope().Names() {
		object := p.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		a[p] = append(a[p], name)
		named, isNamed := types.Unalias(object.Type()).(*types.Named)
		if isNamed && named.Obj().Pkg() != nil && isInternal(named.Obj().Pkg().Path()) {
			a[named.Obj().Pkg()] = append(a[named.Obj().Pkg()], named.Obj().Name())
		}
	}
}

// declarations writes some names of a package as Go source, with no function bodies.
func declarations(t *testing.T, p *types.Package, names []string) []byte {
	imports := map[string]bool{}
	qualify := func(other *types.Package) string {
		if other == p {
			return ""
		}
		imports[fmt.Sprintf("import %q\n", other.Path())] = true
		return other.Name()
	}
	var lines []string
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		lines = append(lines, declare(p.Scope().Lookup(name), qualify)...)
	}
	head := "package " + p.Name() + "\n" + strings.Join(slices.Sorted(maps.Keys(imports)), "")
	source, err := format.Source([]byte(head + strings.Join(lines, "\n")))
	must(t, err)
	return source
}

func declare(object types.Object, qualify types.Qualifier) []string {
	switch object := object.(type) {
	case *types.Const:
		kind := types.TypeString(object.Type(), qualify)
		if strings.HasPrefix(kind, "untyped ") {
			kind = ""
		}
		return []string{fmt.Sprintf("const %s %s = %s", object.Name(), kind, object.Val().ExactString())}
	case *types.TypeName:
		if !object.IsAlias() {
			return declareType(object.Type().(*types.Named), qualify)
		}
	}
	return []string{withoutCompilerNames(types.ObjectString(object, qualify))}
}

func declareType(named *types.Named, qualify types.Qualifier) []string {
	underlying := types.TypeString(publicPart(named.Underlying()), qualify)
	lines := []string{"type " + types.TypeString(named, qualify) + " " + underlying}
	// Method sets have the methods of unexported embedded types too.
	ofValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		receiver := named.Obj().Name()
		if ofValue.Lookup(nil, method.Name()) == nil {
			receiver = "*" + receiver
		}
		signature := strings.TrimPrefix(types.TypeString(method.Type(), qualify), "func")
		lines = append(lines, fmt.Sprintf("func (%s) %s%s", receiver, method.Name(), withoutCompilerNames(signature)))
	}
	return lines
}

// compilerName matches what the compiler calls a result that has no name in the source.
var compilerName = regexp.MustCompile(`#\w+ `)

func withoutCompilerNames(signature string) string {
	return compilerName.ReplaceAllString(signature, "")
}

// publicPart drops a struct's unexported fields, and keeps whether == works on it.
// The fields that an unexported embedded type brings along are not recorded.
func publicPart(underlying types.Type) types.Type {
	whole, isStruct := underlying.(*types.Struct)
	if !isStruct {
		return underlying
	}
	var fields []*types.Var
	for field := range whole.Fields() {
		if field.Exported() {
			fields = append(fields, field)
		}
	}
	if !types.Comparable(whole) && types.Comparable(types.NewStruct(fields, nil)) {
		fields = append(fields, types.NewField(0, nil, "_", types.NewSlice(types.Typ[types.Int]), false))
	}
	return types.NewStruct(fields, nil)
}
