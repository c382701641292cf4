package archive

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"

	"github.com/bgpscope/bgpscope/internal/base/httpclient"
)

// maxFileSize is five times the largest RIB known.
const maxFileSize = 8 << 30

var errChanged = errors.New("the file has changed on the server during the download")

// A partial is the path of a download that a later attempt, or a later run, can resume.
type partial string

func (p partial) size() int64 {
	info, err := os.Stat(string(p))
	if err != nil {
		return 0
	}
	return info.Size()
}

func (p partial) discard() error {
	return errors.Join(remove(string(p)+versionSuffix), remove(string(p)))
}

// header asks for the rest of the file, or for all of it if it has changed.
func (p partial) header() http.Header {
	// Some servers call a .gz file an encoding, which the client would then undo.
	header := http.Header{"Accept-Encoding": {"identity"}}
	if have, v := p.size(), loadVersion(string(p)); have > 0 && have < v.Size {
		header.Set("Range", fmt.Sprintf("bytes=%d-", have))
		setUnlessEmpty(header, "If-Range", v.ifRange())
	}
	return header
}

// receive stores the answer to a request with [partial.header].
func (p partial) receive(response *http.Response) error {
	switch response.StatusCode {
	case http.StatusOK:
		if err := p.restart(versionOf(response)); err != nil {
			return err
		}
	case http.StatusPartialContent, http.StatusRequestedRangeNotSatisfiable:
		total := loadVersion(string(p)).Size
		var from, to, of int64
		if n, _ := fmt.Sscanf(response.Header.Get("Content-Range"), "bytes %d-%d/%d", &from, &to, &of); n != 3 || from != p.size() || of != total {
			return errors.Join(p.discard(), errChanged)
		}
	default:
		return httpclient.Refusal(response)
	}
	file, err := os.OpenFile(string(p), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return err
	}
	err = copyAtMost(file, response.Body, maxFileSize)
	if closeErr := file.Close(); closeErr != nil {
		return closeErr
	}
	if err == nil && p.size() < loadVersion(string(p)).Size {
		return errors.New("the server sends only a part of the file")
	}
	return err
}

func (p partial) restart(v version) error {
	if err := errors.Join(p.discard(), os.MkdirAll(filepath.Dir(string(p)), 0o755)); err != nil {
		return err
	}
	return v.save(string(p))
}
