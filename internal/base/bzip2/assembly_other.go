//go:build !amd64 || purego

package bzip2

const hasAssembly, hasAVX512 = false, false

func advanceAhead(*walker, *column, uint32) uint64 { return 0 }

func appendResolved(*column, *recentList, []run, *[16][16]byte) bool { return false }

func appendResolvedWide(*column, *recentList, []run, *recentList) bool { return false }

func readShortCodes(*runBuffer, *huffmanCode, *byte, uint, int) (uint, int) { return 0, 0 }

func expandWide(_, _ []byte) (int, int) { return 0, 0 }
