// Package routerlab serves the tests that run real routing daemons: it gives
// them private namespaces, starts and awaits the daemons, and draws random networks.
package routerlab
