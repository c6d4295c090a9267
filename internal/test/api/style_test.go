package api

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// A rule returns the places where a file breaks it.
type rule func(file *ast.File) []ast.Node

// enforce reports every place where the module's source breaks a rule. It reads the files of all
// build tags, but no test and nothing under the exempt top-level folders.
func enforce(t *testing.T, broken rule, advice string, exempt ...string) {
	root := moduleRoot(t)
	positions := token.NewFileSet()
	files := 0
	err := filepath.WalkDir(root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == root {
			return err
		}
		if entry.IsDir() {
			ignored := strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata"
			if ignored || slices.Contains(exempt, check.Must(filepath.Rel(root, name))) {
				return fs.SkipDir
			}
			return nil
		}
		if filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		files++
		for _, node := range broken(check.Must(parser.ParseFile(positions, name, nil, 0))) {
			t.Errorf("%s: %s", positions.Position(node.Pos()), advice)
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("read %d files; error: %v", files, err)
	}
}

// tierList is the variables through which the root package publishes its kernel tables.
var tierList = []string{"block.Tables", "block.Err"}

// foreignAssignments finds what init functions assign to other packages' variables, or to parts
// of them. It does not look at types, so it also finds a function that is kept in a struct or a map.
func foreignAssignments(file *ast.File) (found []ast.Node) {
	imported := map[string]bool{}
	for _, spec := range file.Imports {
		if spec.Name != nil {
			imported[spec.Name.Name] = true
		} else {
			imported[path.Base(check.Must(strconv.Unquote(spec.Path.Value)))] = true
		}
	}
	for _, declaration := range file.Decls {
		function, ok := declaration.(*ast.FuncDecl)
		if !ok || function.Name.Name != "init" || function.Recv != nil {
			continue
		}
		for node := range ast.Preorder(function.Body) {
			assignment, ok := node.(*ast.AssignStmt)
			if !ok {
				continue
			}
			for _, target := range assignment.Lhs {
				pkg, name := qualifiedName(target)
				if imported[pkg] && !slices.Contains(tierList, pkg+"."+name) {
					found = append(found, target)
				}
			}
		}
	}
	return found
}

// qualifiedName returns a and b for a target such as a.b, a.b.c or a.b[i], and otherwise nothing.
func qualifiedName(target ast.Expr) (pkg, name string) {
	switch e := ast.Unparen(target).(type) {
	case *ast.SelectorExpr:
		if first, ok := e.X.(*ast.Ident); ok {
			return first.Name, e.Sel.Name
		}
		return qualifiedName(e.X)
	case *ast.IndexExpr:
		return qualifiedName(e.X)
	case *ast.StarExpr:
		return qualifiedName(e.X)
	}
	return "", ""
}

// headerSideEffects finds the statements other than := in the headers of if and switch.
func headerSideEffects(file *ast.File) (found []ast.Node) {
	for node := range ast.Preorder(file) {
		var header ast.Stmt
		switch statement := node.(type) {
		case *ast.IfStmt:
			header = statement.Init
		case *ast.SwitchStmt:
			header = statement.Init
		case *ast.TypeSwitchStmt:
			header = statement.Init
		}
		assignment, ok := header.(*ast.AssignStmt)
		declares := ok && assignment.Tok == token.DEFINE
		if header != nil && !declares {
			found = append(found, header)
		}
	}
	return found
}

func TestInitSetsNoVariableOfAnotherPackage(t *testing.T) {
	enforce(t, foreignAssignments, "init sets another package's variable; move the code to a package that both import")
}

func TestHeadersOnlyDeclare(t *testing.T) {
	enforce(t, headerSideEffects, "an if or switch header may only declare; put this statement on a line of its own", "solver")
}

func TestTheRulesFindWhatTheyForbid(t *testing.T) {
	for _, c := range []struct {
		broken rule
		code   string
		want   int
	}{
		{foreignAssignments, "func init() { hook.Run = run }", 1},
		{foreignAssignments, "func init() { hook.Table.Run, other.Runs[0] = run, run }", 2},
		{foreignAssignments, "func init() { own.Run, block.Tables = hook.Run, nil }", 0},
		{headerSideEffects, "func f() { if n++; n > 3 {} else if err = g(); err != nil {} }", 2},
		{headerSideEffects, "func f() { switch g(); {}; switch x = y; x.(type) {} }", 2},
		{headerSideEffects, "func f() { if err := g(); err != nil {}; switch x := y.(type) {} }", 0},
	} {
		source := `package p; import ("m/block"; "m/hook"; other "m/renamed"); ` + c.code
		file := check.Must(parser.ParseFile(token.NewFileSet(), "p.go", source, 0))
		if got := len(c.broken(file)); got != c.want {
			t.Errorf("found %d faults in %s; want %d", got, c.code, c.want)
		}
	}
}
