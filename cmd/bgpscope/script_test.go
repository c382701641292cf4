package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bgpscope": main})
}

// scriptCommands are what scripts can use besides testscript's own. Other test files may add theirs from init.
var scriptCommands = map[string]func(ts *testscript.TestScript, neg bool, args []string){
	"status": assertStatus,
}

// TestScript runs testdata/script/*.txtar, in which
//
//	exec bgpscope ARGS...      must exit 0
//	status N bgpscope ARGS...  must exit N
//	$FIXTURES                  is the repository's fixtures folder
//	$SHARED                    is ../shared; start with "[!shared] skip" to use it
//
// UPDATE_SCRIPTS=1 rewrites the files in a script that "cmp" finds different.
func TestScript(t *testing.T) {
	shared := filepath.Join(filepath.Dir(testenv.Root()), "shared")
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("testdata", "script"),
		Cmds:          scriptCommands,
		UpdateScripts: os.Getenv("UPDATE_SCRIPTS") != "",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SHARED", shared)
			env.Setenv("FIXTURES", filepath.Join(testenv.Root(), "fixtures"))
			return nil
		},
		Condition: func(condition string) (bool, error) {
			if condition != "shared" {
				return false, errors.New("unknown condition")
			}
			_, err := os.Stat(shared)
			return err == nil, nil
		},
	})
}

func assertStatus(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) < 2 {
		ts.Fatalf("usage: status N program [args...]")
	}
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
