package api

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

const module = "github.com/asmop-go/asmop"

// list runs go list, and returns what format gives for each package, by the package's path.
func list(t *testing.T, format string, args ...string) map[string]string {
	if testing.Short() {
		t.Skip("it runs the go command")
	}
	// go test reuses a result until a file that the test itself looked at changes. It does not see
	// what go list reads, so look at the whole module here.
	check.Must(0, filepath.WalkDir("../../..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	}))
	out := check.Must(exec.CommandContext(t.Context(), "go", append([]string{"list", "-f", "{{.ImportPath}} " + format}, args...)...).Output())
	listed := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		listed[path] = rest
	}
	return listed
}

func TestTheGoAPIKeepsItsPromises(t *testing.T) {
	var public, facts []string
	for path, name := range list(t, "{{.Name}}", module+"/...") {
		if name != "main" && !strings.Contains(path, "/internal") && !strings.Contains(path, "/bench") {
			public = append(public, path)
		}
	}
	exports := list(t, "{{.Export}}", append([]string{"-export", "-deps"}, public...)...)
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range public {
		pkg := check.Must(compiled.Import(path))
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, fact := range describe(object) {
					facts = append(facts, fmt.Sprintf("%s.%s %s", pkg.Name(), name, fact))
				}
			}
		}
	}
	check.Promised(t, "testdata/go.txt", facts)
}

// describe returns what a program can rely on of an object.
func describe(object types.Object) []string {
	if constant, ok := object.(*types.Const); ok {
		return []string{"const " + spell(object.Type()) + " = " + constant.Val().ExactString()}
	}
	if _, ok := object.(*types.TypeName); !ok {
		return []string{spell(object.Type())}
	}
	var facts []string
	switch underlying := object.Type().Underlying().(type) {
	case *types.Interface: // in one line, since a new method breaks its implementations
		whole := []string{"interface"}
		for method := range underlying.Methods() {
			whole = append(whole, method.Name()+" "+spell(method.Type()))
		}
		if !underlying.IsMethodSet() {
			whole = append(whole, spell(underlying))
		}
		return []string{strings.Join(whole, "; ")}
	case *types.Struct:
		facts = append(facts, "struct")
		exported := 0
		for i, field := range slices.Collect(underlying.Fields()) {
			if field.Exported() {
				exported++
				kind := "field"
				if field.Embedded() {
					kind = "embeds"
				}
				facts = append(facts, strings.TrimSpace(fmt.Sprintf("%s %s %s %s", kind, field.Name(), spell(field.Type()), underlying.Tag(i))))
			}
		}
		if exported > 0 && types.Comparable(underlying) {
			facts = append(facts, "comparable")
		}
	default:
		facts = append(facts, "type "+spell(underlying))
	}
	for receiver, of := range map[string]types.Type{"value": object.Type(), "pointer": types.NewPointer(object.Type())} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, receiver+" method "+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return facts
}

// spell writes a type without the names of parameters, which may change.
func spell(t types.Type) string {
	f, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	var constraints, parameters, results []string
	for p := range f.TypeParams().TypeParams() {
		constraints = append(constraints, "["+p.String()+" "+spell(p.Constraint())+"]")
	}
	for p := range f.Params().Variables() {
		parameters = append(parameters, spell(p.Type()))
	}
	for r := range f.Results().Variables() {
		results = append(results, spell(r.Type()))
	}
	dots := ""
	if f.Variadic() {
		dots = "..."
	}
	return fmt.Sprintf("func%s(%s%s) (%s)", strings.Join(constraints, ""), strings.Join(parameters, ", "), dots, strings.Join(results, ", "))
}
