package feed

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// List returns the files that names stand for, in the order given, without
// looking into them. A name is a file, "-", or a folder, which is walked in
// order of name. What is missing is told to opts.Warn; if that is all, the error is [ErrNoData].
func List(names []string, opts Options) ([]*File, error) {
	l := lister{opts: &opts}
	for i, name := range names {
		switch {
		case name != "-":
			l.addNamed(name)
		case !slices.Contains(names[:i], "-"):
			stdin := &File{Name: "standard input", isPipe: true, pipe: opts.Stdin}
			if stdin.pipe == nil {
				stdin.pipe = os.Stdin
			}
			l.files = append(l.files, stdin)
		}
	}
	if len(l.files) == 0 {
		return nil, ErrNoData
	}
	return l.files, nil
}

type lister struct {
	opts  *Options
	files []*File
}

func (l *lister) addNamed(path string) {
	before := len(l.files)
	if isFolder := l.add(path, nil); isFolder && len(l.files) == before {
		l.opts.warn(path, false, "the folder holds nothing to read")
	}
}

// add adds what is at path, which lies in the folders above.
func (l *lister) add(path string, above []fs.FileInfo) (isFolder bool) {
	file := &File{Name: path, inFolder: len(above) > 0}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		l.opts.refuse(file, err)
	case info.IsDir():
		l.addFolder(file, info, above)
		return true
	case file.inFolder && info.Mode().IsRegular() && info.Size() == 0:
		l.opts.warn(path, false, "passed over, since it is empty")
	case info.Mode().IsRegular():
		file.Size = info.Size()
		l.files = append(l.files, file)
	case file.inFolder:
		l.opts.warn(path, false, "passed over, since it is not a regular file")
	default:
		file.isPipe = true
		l.files = append(l.files, file)
	}
	return false
}

func (l *lister) addFolder(folder *File, info fs.FileInfo, above []fs.FileInfo) {
	if folder.inFolder && strings.HasPrefix(info.Name(), ".") {
		l.opts.warn(folder.Name, false, "passed over, since it is a hidden folder")
		return
	}
	if slices.ContainsFunc(above, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }) {
		return // a link back to a folder that is being walked
	}
	entries, err := os.ReadDir(folder.Name)
	if err != nil {
		l.opts.refuse(folder, err)
	}
	for _, entry := range entries {
		l.add(filepath.Join(folder.Name, entry.Name()), append(above, info))
	}
}
