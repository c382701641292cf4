package archive

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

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
		if err := errors.Join(p.discard(), os.MkdirAll(filepath.Dir(string(p)), 0o755)); err != nil {
			return err
		}
		served := version{response.Header.Get("ETag"), response.Header.Get("Last-Modified"), response.ContentLength}
		if err := served.save(string(p)); err != nil {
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

// A version tells which state of a server's file a local one was copied from. It lies beside the copy.
type version struct {
	ETag         string `json:"etag,omitempty"`
	LastModified string `json:"last_modified,omitempty"`
	Size         int64  `json:"size"` // -1 if the server did not say
}

const versionSuffix = ".version"

// loadVersion returns the zero version if there is none to read, which only costs a download.
func loadVersion(path string) (v version) {
	if text, err := os.ReadFile(path + versionSuffix); err != nil || json.Unmarshal(text, &v) != nil {
		return version{}
	}
	return v
}

func (v version) save(path string) error {
	text, _ := json.Marshal(v)
	return os.WriteFile(path+versionSuffix, text, 0o644)
}

// ifRange returns the validator for a resumption, which a weak tag may not be (RFC 9110 section 13.1.5).
func (v version) ifRange() string {
	if v.ETag != "" && !strings.HasPrefix(v.ETag, "W/") {
		return v.ETag
	}
	return v.LastModified
}

func setUnlessEmpty(header http.Header, key, value string) {
	if value != "" {
		header.Set(key, value)
	}
}
