package job

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// Template is a job file that explains each setting.
//
//go:embed template.yaml
var Template string

// WriteTemplate writes [Template] to a new file.
func WriteTemplate(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already and is left as it is; name another file, or '-' to print", path)
	} else if err != nil {
		return err
	}
	_, err = file.WriteString(Template)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
