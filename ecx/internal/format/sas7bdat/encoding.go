package sas7bdat

import (
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// An Encoding is what the header says of the text. It is the zero Encoding if
// the header says nothing, or says ASCII, to which SAS does not hold the text.
type Encoding struct {
	// Name is SAS's name.
	Name string
	// Charset is encoding.Nop for UTF-8, and nil if the text cannot be decoded.
	Charset encoding.Encoding
}

// encodings are by their numbers in the header.
var encodings = map[byte]Encoding{
	0: {}, 28: {}, 204: {},
	20: {"utf-8", encoding.Nop},

	29:  {"latin1", charmap.ISO8859_1},
	30:  {"latin2", charmap.ISO8859_2},
	31:  {"latin3", charmap.ISO8859_3},
	32:  {"latin4", charmap.ISO8859_4},
	33:  {"cyrillic", charmap.ISO8859_5},
	34:  {"arabic", charmap.ISO8859_6},
	35:  {"greek", charmap.ISO8859_7},
	36:  {"hebrew", charmap.ISO8859_8},
	37:  {"latin5", charmap.ISO8859_9},
	38:  {"latin6", charmap.ISO8859_10},
	39:  {"thai", charmap.Windows874},
	40:  {"latin9", charmap.ISO8859_15},
	227: {"latin8", charmap.ISO8859_14},
	242: {"latin7", charmap.ISO8859_13},

	41: {"pcoem437", charmap.CodePage437},
	42: {"pcoem850", charmap.CodePage850},
	43: {"pcoem852", charmap.CodePage852},
	45: {"pcoem858", charmap.CodePage858},
	46: {"pcoem862", charmap.CodePage862},
	48: {"pcoem865", charmap.CodePage865},
	49: {"pcoem866", charmap.CodePage866},
	51: {"pcoem874", charmap.Windows874},
	58: {"pcoem860", charmap.CodePage860},
	59: {"pcoem863", charmap.CodePage863},

	60: {"wlatin2", charmap.Windows1250},
	61: {"wcyrillic", charmap.Windows1251},
	62: {"wlatin1", charmap.Windows1252},
	63: {"wgreek", charmap.Windows1253},
	64: {"wturkish", charmap.Windows1254},
	65: {"whebrew", charmap.Windows1255},
	66: {"warabic", charmap.Windows1256},
	67: {"wbaltic", charmap.Windows1257},
	68: {"wvietnamese", charmap.Windows1258},

	69:  {"macroman", charmap.Macintosh},
	246: {"maccyrillic", charmap.MacintoshCyrillic},

	118: {"ms-950", traditionalchinese.Big5},
	123: {"big5", traditionalchinese.Big5},
	125: {"euc-cn", simplifiedchinese.GBK},
	126: {"ms-936", simplifiedchinese.GBK},
	205: {"gb18030", simplifiedchinese.GB18030},
	134: {"euc-jp", japanese.EUCJP},
	136: {"ms-932", japanese.ShiftJIS},
	138: {"shift-jis", japanese.ShiftJIS},
	167: {"iso-2022-jp", japanese.ISO2022JP},
	140: {"euc-kr", korean.EUCKR},
	141: {"kpce", korean.EUCKR},
	142: {"kwin", korean.EUCKR},
}

func encodingOf(code byte) Encoding {
	if e, known := encodings[code]; known {
		return e
	}
	return Encoding{Name: fmt.Sprintf("number %d", code)}
}
