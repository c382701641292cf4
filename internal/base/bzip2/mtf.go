package bzip2

import "encoding/binary"

// A recentList holds values with the most recently used first.
type recentList [256]byte

// moveToFront returns the value at index, which becomes the first.
func (l *recentList) moveToFront(index uint8) byte {
	value := l[index]
	copy(l[1:], l[:index])
	l[0] = value
	return value
}

// nearMasks covers, for each small index, the bytes up to and including it.
var nearMasks = func() (masks [16][2]uint64) {
	for index := range masks {
		for i := range index + 1 {
			masks[index][i/8] |= 0xff << (i % 8 * 8)
		}
	}
	return masks
}()

// indexes has each index as its value.
var indexes = func() (l recentList) {
	for i := range l {
		l[i] = byte(i)
	}
	return l
}()

// shuffles has, for each small index, where the first values come from when it moves to the front.
var shuffles = func() (all [16][16]byte) {
	for index := range all {
		l := indexes
		l.moveToFront(uint8(index))
		all[index] = [16]byte(l[:])
	}
	return all
}()

// resolve replaces the index in each run by what moveToFront returns for it.
// Most indexes are small, and for those it shifts two words without branching.
func (l *recentList) resolve(runs []run) {
	for i, r := range runs {
		index := uint8(r)
		value := l[index]
		runs[i] = r&^0xff | run(value)
		if int(index) >= len(nearMasks) {
			l.moveToFront(index)
			continue
		}
		low, high := binary.LittleEndian.Uint64(l[0:]), binary.LittleEndian.Uint64(l[8:])
		mask := &nearMasks[index]
		binary.LittleEndian.PutUint64(l[0:], blend(low, low<<8|uint64(value), mask[0]))
		binary.LittleEndian.PutUint64(l[8:], blend(high, high<<8|low>>56, mask[1]))
	}
}

// blend takes the bits in mask from b, and the others from a.
func blend(a, b, mask uint64) uint64 { return a ^ (a^b)&mask }
