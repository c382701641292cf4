// Package birdproof holds only tests. They run networks of real BIRD 2 routers
// in a private network namespace, and compare every router's choice with ours.
package birdproof
