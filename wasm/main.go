//go:build js && wasm

// Command wasm is the import page's parser. It runs in a worker, and only
// carries values between static/js/worker/parse.js and package preview.
package main

import (
	"errors"
	"io"
	"reflect"
	"syscall/js"
	_ "time/tzdata" // a browser has no zone files

	"github.com/wavetrail/wavetrail/internal/tracks/trackfile"
	"github.com/wavetrail/wavetrail/wasm/preview"
)

func main() {
	host := js.Global().Get("wavetrailHost")
	answer, err := run(host)
	if err != nil {
		host.Call("fail", err.Error())
		return
	}
	host.Call("finish", plain(reflect.ValueOf(answer)))
}

// run does the host's one task: it scans the files, or writes their kept points.
func run(host js.Value) (any, error) {
	var request preview.Request
	assign(reflect.ValueOf(&request).Elem(), host.Get("request"))
	files := make([]trackfile.File, host.Get("files").Length())
	for i := range files {
		f := host.Get("files").Index(i)
		size := int64(f.Get("size").Float())
		files[i] = trackfile.File{Name: f.Get("name").String(), Reader: io.NewSectionReader(hostFile{f}, 0, size), Size: size}
	}
	if host.Get("task").String() == "scan" {
		return preview.Scan(files, request)
	}
	return preview.Write(hostWriter{host}, files, request)
}

// hostFile reads through a method that returns some bytes, or a message.
type hostFile struct{ js.Value }

func (f hostFile) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		chunk := f.Call("read", offset+int64(n), len(p)-n)
		if chunk.Type() == js.TypeString {
			return n, errors.New(chunk.String())
		}
		if chunk.Length() == 0 {
			return n, io.EOF
		}
		n += js.CopyBytesToGo(p[n:], chunk)
	}
	return n, nil
}

// hostWriter waits for each chunk to be compressed, so that none pile up.
type hostWriter struct{ js.Value }

func (w hostWriter) Write(p []byte) (int, error) {
	chunk := js.Global().Get("Uint8Array").New(len(p))
	js.CopyBytesToJS(chunk, p)
	taken := make(chan struct{})
	resume := js.FuncOf(func(js.Value, []js.Value) any {
		close(taken)
		return nil
	})
	defer resume.Release()
	w.Call("write", chunk, resume)
	<-taken
	return len(p), nil
}
