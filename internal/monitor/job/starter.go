package job

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
)

// A Starter is the settings that a new job file has besides those of [Template].
type Starter struct {
	Watch  string // a watchlist, relative to the job file
	Notify []Recipient
}

// A Recipient is a destination that needs no key but its address.
type Recipient struct{ service, address string }

// ParseRecipient reads "slack=URL".
func ParseRecipient(text string) (r Recipient, err error) {
	service, address, _ := strings.Cut(text, "=")
	if address == "" || strings.Contains(service, "/") { // it may be a URL, which no error may quote
		return r, errors.New("write the service and its address, as in slack=https://hooks.slack.com/services/T0/B0/X")
	}
	if service, err = spelling.Choose(service, "slack", "teams", "pagerduty", "webhook", "alertmanager", "syslog", "command"); err != nil {
		return r, fmt.Errorf("%w; write other destinations into the job file", err)
	}
	return Recipient{service, address}, nil
}

// Text returns [Template] with the starter's settings in force. Each destination takes only what is watched.
func (s Starter) Text() string {
	text := Template
	if s.Watch != "" {
		text = strings.Replace(text, "#watch: prefixes.yml", "watch: "+strconv.Quote(s.Watch), 1)
	}
	if len(s.Notify) > 0 {
		list := "notify:\n"
		for _, r := range s.Notify {
			list += fmt.Sprintf("  - {%s: %q, only: watched}\n", r.service, r.address)
		}
		text = strings.Replace(text, "#notify:\n", list, 1)
	}
	return text
}

// Write writes the text to a new file. Only its owner can read one with an address, which may be a secret.
func (s Starter) Write(path string) error {
	mode := fs.FileMode(0o644)
	if len(s.Notify) > 0 {
		mode = 0o600
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already and is left as it is; name another file, or '-' to print", path)
	} else if err != nil {
		return err
	}
	_, err = file.WriteString(s.Text())
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
