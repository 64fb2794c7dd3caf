package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"time"
)

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// modified is the time of every file in an archive.
var modified = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// pack returns an archive of the kind that the system opens, with all files inside one folder.
func pack(folder, system string, binary []byte, companions []file) (name string, archive []byte, err error) {
	executable, extension, write := program, ".tar.gz", writeTarGzip
	if system == "windows" {
		executable, extension, write = program+".exe", ".zip", writeZip
	}
	files := append([]file{{executable, 0o755, binary}}, companions...)
	for i := range files {
		files[i].name = folder + "/" + files[i].name
	}
	var packed bytes.Buffer
	err = write(&packed, files)
	return folder + extension, packed.Bytes(), err
}

func writeTarGzip(out io.Writer, files []file) error {
	packer := gzip.NewWriter(out)
	w := tar.NewWriter(packer)
	for _, f := range files {
		if err := w.WriteHeader(&tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: modified}); err != nil {
			return err
		}
		if _, err := w.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(w.Close(), packer.Close())
}

func writeZip(out io.Writer, files []file) error {
	w := zip.NewWriter(out)
	for _, f := range files {
		header := &zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		entry, err := w.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return w.Close()
}
