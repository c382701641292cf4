// Package bgp holds the values of BGP: AS numbers, paths, communities,
// attributes, peers and routes, with their parsing and printing. It does no I/O.
//
// Parsers accept what people type ("AS13335", "138.16.68/22"); printers write
// one canonical form.
package bgp
