package main

import (
	"net/http"
	"net/http/httptest"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["receiver"] = startReceiver }

// startReceiver is "receiver NAME STATUS": a server that always answers so, at $NAME, on $NAME_HOST.
func startReceiver(ts *testscript.TestScript, _ bool, args []string) {
	status, err := strconv.Atoi(args[1])
	ts.Check(err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }))
	ts.Defer(server.Close)
	ts.Setenv(args[0], server.URL+"/secret")
	ts.Setenv(args[0]+"_HOST", server.Listener.Addr().String())
}
