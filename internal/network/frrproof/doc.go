// Package frrproof holds only tests. They run random configurations on real FRR
// routers in private network namespaces, and compare every router's choice with ours.
package frrproof
