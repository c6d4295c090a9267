// Package foreign refuses well-known formats by name, and says how to convert them.
package foreign

import (
	"archive/zip"
	"bytes"
	"fmt"
	"path"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format recognises the files that are not read. It goes before the formats that have no
// magic bytes.
var Format = format.Format{
	Sniff: func(in *format.Input) bool { return recognise(in) >= 0 },
	Read: func(in *format.Input) (*table.Table, error) {
		k := kinds[recognise(in)]
		return nil, fmt.Errorf("it is %s, which asmop does not read; %s", k.name, k.wayOut)
	},
}

type kind struct {
	name    string
	matches test
	wayOut  string
}

type test func(*format.Input) bool

func recognise(in *format.Input) int {
	return slices.IndexFunc(kinds, func(k kind) bool { return k.matches(in) })
}

// at looks for one of the magic strings at an offset.
func at(offset int, magic ...string) test {
	return func(in *format.Input) bool {
		rest := in.Head[min(offset, len(in.Head)):]
		return slices.ContainsFunc(magic, func(m string) bool { return bytes.HasPrefix(rest, []byte(m)) })
	}
}

// binaryAt is at for magic that a table could also start with.
func binaryAt(offset int, magic ...string) test {
	const near = 512
	return func(in *format.Input) bool {
		return at(offset, magic...)(in) && bytes.ContainsFunc(in.Head[:min(near, len(in.Head))], func(r rune) bool { return r < '\t' })
	}
}

// member looks in a zip archive for a path.Match pattern.
func member(pattern string) test {
	return func(in *format.Input) bool {
		archive, _ := in.Archive()
		return archive != nil && slices.ContainsFunc(archive.File, func(f *zip.File) bool {
			found, _ := path.Match(pattern, f.Name)
			return found
		})
	}
}

// oldStata recognises releases 113 to 115: a byte order, a file type and a zero follow the number.
func oldStata(in *format.Input) bool {
	return at(0, "q", "r", "s")(in) && at(1, "\x01\x01\x00", "\x02\x01\x00")(in)
}

// pickle recognises protocols 2 to 5, which announce themselves.
var pickle = at(0, "\x80\x02", "\x80\x03", "\x80\x04", "\x80\x05")

// safetensors recognises the length of a header in eight bytes, and then its JSON.
var safetensors = at(4, "\x00\x00\x00\x00{\"")

func pandas(call string) string {
	return "convert it in Python: pandas." + call + `.to_csv("data.csv", index=False)`
}

func savez(arrays string) string {
	return "convert it in Python, with its own names for X and y: " + arrays + `; numpy.savez("data.npz", X=f["X"], y=f["y"])`
}

const (
	saveSheet = "save the sheet as CSV"
	fromTorch = `if you trust it, convert it in Python: numpy.save("X.npy", torch.load(FILE).float().numpy())`
	pixels    = `put the pixels of all the images, or their embeddings, in the rows of one array: numpy.savez("data.npz", X=X, y=y)`
)

var kinds = []kind{
	{"an Excel workbook", member("xl/workbook.*"), saveSheet},
	{"an Excel 97 workbook (.xls), or another Office file", at(0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), saveSheet},
	{"an OpenDocument file (.ods)", member("META-INF/manifest.xml"), saveSheet},
	{"a Numbers spreadsheet", member("Index/Document.iwa"), "export the sheet as CSV"},
	{"a Word document", member("word/document.xml"), "paste its table into a spreadsheet, and " + saveSheet},
	{"a Stata file", at(0, "<stata_dta>"), pandas("read_stata(FILE)")},
	{"a Stata file", oldStata, pandas("read_stata(FILE)")},
	{"an SPSS file", binaryAt(0, "$FL2", "$FL3"), pandas("read_spss(FILE)")},
	{"a SAS file", at(12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00"), pandas(`read_sas(FILE, format="sas7bdat", encoding="latin1")`)},
	{"a SAS transport file", at(0, "HEADER RECORD*******LIB"), pandas(`read_sas(FILE, format="xport", encoding="latin1")`)},
	{"an R workspace (.RData)", at(0, "RDX2\nX\n", "RDX3\nX\n", "RDA2\nA\n", "RDA3\nA\n"), `convert it in R: write.csv(get(load(FILE)[1]), "data.csv", row.names=FALSE)`},
	{"an R object (.rds)", at(0, "X\n\x00\x00\x00\x02", "X\n\x00\x00\x00\x03"), `convert it in R: write.csv(readRDS(FILE), "data.csv", row.names=FALSE)`},
	{"an Arrow or Feather file", binaryAt(0, "ARROW1", "FEA1"), `convert it in Python: pandas.read_feather(FILE).to_parquet("data.parquet")`},
	{"an Arrow stream", arrowStream, `convert it in Python: pyarrow.ipc.open_stream(FILE).read_pandas().to_parquet("data.parquet")`},
	{"an encrypted Parquet file", binaryAt(0, "PARE"), "write it again without encryption"},
	{"an ORC file", binaryAt(0, "ORC"), `convert it in Python: pandas.read_orc(FILE).to_parquet("data.parquet")`},
	{"an Avro file", at(0, "Obj\x01"), pandas(`DataFrame(fastavro.reader(open(FILE, "rb")))`)},
	{"a MATLAB 7.3 file", at(0, "MATLAB 7.3 MAT-file"), `convert it in MATLAB, with its own names for X and y: load(FILE); writematrix([X y], "data.csv")`},
	{"a MATLAB file", at(0, "MATLAB 5.0 MAT-file"), savez("f = scipy.io.loadmat(FILE)")},
	{"an HDF5 file", at(0, "\x89HDF\r\n\x1a\n"), savez("f = h5py.File(FILE)")},
	{"a NetCDF file", at(0, "CDF\x01", "CDF\x02", "CDF\x05"), `convert it in Python: xarray.open_dataset(FILE).to_dataframe().to_csv("data.csv")`},
	{"an SQLite database", at(0, "SQLite format 3\x00"), `export a table: sqlite3 -header -csv FILE "select * from NAME" > data.csv`},
	{"a DuckDB database", binaryAt(8, "DUCK"), `export a table: duckdb FILE "copy NAME to 'data.parquet'"`},
	{"a PyTorch file", member("*/data.pkl"), fromTorch},
	{"a PyTorch file", at(0, "\x80\x02\x8a\x0a\x6c\xfc\x9c\x46\xf9\x20\x6a\xa8\x50\x19"), fromTorch},
	{"a safetensors file", safetensors, savez("f = safetensors.numpy.load_file(FILE)")},
	{"a Python pickle", pickle, "if you trust it, " + pandas("DataFrame(pandas.read_pickle(FILE))")},
	{"a tar archive", at(257, "ustar\x00", "ustar  \x00"), "unpack it with tar -xf FILE"},
	{"a 7z archive", at(0, "7z\xbc\xaf\x27\x1c"), "unpack it with 7z x FILE"},
	{"a RAR archive", at(0, "Rar!\x1a\x07"), "unpack it with unrar x FILE"},
	{"an LZ4 file", at(0, "\x04\x22\x4d\x18", "\x02\x21\x4c\x18"), "pipe it: lz4 -dc FILE | asmop ... -"},
	{"a file from compress (.Z)", at(0, "\x1f\x9d"), "pipe it: gzip -dc FILE | asmop ... -"},
	{"a PDF document", at(0, "%PDF-"), "paste its table into a spreadsheet, and " + saveSheet},
	{"a PNG image", at(0, "\x89PNG\r\n\x1a\n"), pixels},
	{"a JPEG image", at(0, "\xff\xd8\xff"), pixels},
	{"a GIF image", binaryAt(0, "GIF87a", "GIF89a"), pixels},
	{"a TIFF image", at(0, "II*\x00", "MM\x00*"), pixels},
	{"a WebP image", binaryAt(8, "WEBPVP8"), pixels},
	{"a BMP image", bitmap, pixels},
}

// arrowStream recognises the marker before a message, whose length is a multiple of 8.
func arrowStream(in *format.Input) bool {
	return at(0, "\xff\xff\xff\xff")(in) && at(7, "\x00")(in) && in.Head[4]%8 == 0
}

func bitmap(in *format.Input) bool { return at(0, "BM")(in) && at(6, "\x00\x00\x00\x00")(in) }
