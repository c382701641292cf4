//go:build !amd64 || purego

package bzip2

var useAssembly = false

func advanceAhead(*walker, *column, int, uint32) int { return lanes }
