package fit_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// Outside package ranks, the only trace of MPI is Settings.World, which settings.go declares and hands to it.
func TestOnlyOnePackageKnowsOfMPI(t *testing.T) {
	const module = "github.com/asmop-go/asmop/"
	for _, name := range append(check.Must(filepath.Glob("*.go")), check.Must(filepath.Glob("internal/*/*.go"))...) {
		if filepath.Base(filepath.Dir(name)) == "ranks" || strings.HasSuffix(name, "_test.go") {
			continue
		}
		file := check.Must(parser.ParseFile(token.NewFileSet(), name, nil, 0))
		for _, spec := range file.Imports {
			path := check.Must(strconv.Unquote(spec.Path.Value))
			if path == module+"internal/sys/peers" || path == module+"mpi" && name != "settings.go" {
				t.Errorf("%s imports %s; add an operation to package ranks instead", name, path)
			}
		}
		// A field reaches MPI without any import.
		ast.Inspect(file, func(node ast.Node) bool {
			selector, ok := node.(*ast.SelectorExpr)
			if !ok {
				return true
			}
			owner, _ := selector.X.(*ast.Ident)
			inMPI := owner != nil && owner.Name == "mpi"
			selected := selector.Sel.Name
			if name == "settings.go" && selected == "World" { // the field and its type
				return true
			}
			if inMPI || selected == "World" || selected == "Peers" {
				t.Errorf("%s uses %s; add an operation to package ranks instead", name, selected)
			}
			return true
		})
	}
}
