// Package db is the folder of all SQLite's SQL: database opens and migrates the file, scandb
// keeps what a scan writes, coverage which data there has been, and outbox who has been told what.
package db

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// A statement needs no import to run, given a *database.DB.
var runsSQL = regexp.MustCompile(`^(Exec|Query|QueryRow|Prepare)Context$|^(QueryRow|BeginTx|InsertMany)$`)

func TestNoSQLOutsideThisFolder(t *testing.T) {
	root, checked := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			if err == nil && entry.IsDir() && (path == "internal/db" || path != "." && entry.Name()[0] == '.') {
				return fs.SkipDir
			}
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		checked++
		ast.Inspect(file, func(node ast.Node) bool {
			switch n := node.(type) {
			case *ast.ImportSpec:
				if strings.HasPrefix(n.Path.Value, `"database/sql`) || strings.HasPrefix(n.Path.Value, `"modernc.org/sqlite`) {
					t.Errorf("%s imports %s; move its SQL under internal/db", path, n.Path.Value)
				}
			case *ast.SelectorExpr:
				if runsSQL.MatchString(n.Sel.Name) {
					t.Errorf("%s calls %s; move its SQL under internal/db", path, n.Sel.Name)
				}
			}
			return true
		})
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d files: %v", checked, err)
	}
}
