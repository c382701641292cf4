//go:build !amd64 || purego

package bzip2

const hasAssembly = false

func advanceAhead(*walker, *column, int, uint32) int { return lanes }

func appendResolved(*column, *recentList, []run, *[16][16]byte) bool { return false }
