package main

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"

	"github.com/antidictionary/dcar/archive"
)

// textMode is the number of streams under which the text step is allowed.
const textMode = 7

func validText() []scenario {
	good := func(name, about, params, part, content string) scenario {
		return valid("streams-text-"+name, about, stepped(textStep, len(content), params, storedLeaf(part)).inMode(textMode, content))
	}
	example := stepped(textStep, 8, varints(1, 7), stepped(textStep, 7, varints(4, 6), storedLeaf("\ufeffé\n")))
	const edges = "\x00\x7f\u0080\u07ff\u0800\ud7ff\ue000\ufffd\ufffe\uffff\U00010000\U0010ffff"
	return []scenario{
		valid("streams-text-example", "The example of the text step in streams.md.", example.inMode(textMode, "\xff\xfe\xe9\x00\r\x00\n\x00")),
		valid("streams-text-unused", "Codec 7 with no text step.", storedLeaf("abc").inMode(textMode, "abc")),
		good("little", "UTF-16LE, with a pair of units.", varints(1, 12), "abcde€🙂", "a\x00b\x00c\x00d\x00e\x00\xac\x20\x3d\xd8\x42\xde"),
		good("big", "UTF-16BE, with the characters at the edges of each range.", varints(2, uint64(len(edges))), edges,
			"\x00\x00\x00\x7f\x00\x80\x07\xff\x08\x00\xd7\xff\xe0\x00\xff\xfd\xff\xfe\xff\xff\xd8\x00\xdc\x00\xdb\xff\xdf\xff"),
		good("cr", "CR and LF trade places.", varints(3, 7), "a\nb\r\n\n\xff", "a\rb\n\r\r\xff"),
		good("crlf", "From 0 to 3 CRs before an LF, and CRs before none.", varints(4, 15), "\na\r\n\r\r\n\r\r\r\n\r\xff\n\r", "\r\na\n\r\r\r\n\r\r\n\r\xff\r\n\r"),
		good("pieces", "Pieces of each form, an empty one, and a CR that does not count for the next piece's LF.",
			varints(0, 2, 4, 1, 1, 0, 2, 1, 1, 1, 3, 1, 4, 1, 4, 1), "\xff\r\nab\n\r\n", "\xff\r\r\n\x00ab\x00\r\r\r\n"),
		valid("streams-text-below", "Text steps below runs, one of them with no pieces.",
			stepped(runsStep, 4, varints(0, 4), stepped(textStep, 4, varints(2, 2), storedLeaf("ab")), stepped(textStep, 0, "", storedLeaf(""))).inMode(textMode, "\x00a\x00b")),
		valid("streams-packed-utf16", "A table in UTF-16 with CR LF, as dcar packs it with --fast.", func(d *draft) {
			var saved []byte
			for _, unit := range utf16.Encode(bytes.Runes(bytes.ReplaceAll(d.Table(40_000, '\t'), []byte("\n"), []byte("\r\n")))) {
				saved = binary.LittleEndian.AppendUint16(saved, unit)
			}
			d.pack(archive.WriteOptions{Codec: "streams:code=quick"}, text("table.txt", "\xff\xfe"+string(saved)))
		}),
	}
}

func invalidText() []scenario {
	// The content is what a lax decoder would make, so that the checksum does not catch the fault.
	bad := func(name, about, params, part, content string) scenario {
		return invalid("streams-text-"+name, about, stepped(textStep, len(content), params, storedLeaf(part)).inMode(textMode, content))
	}
	return under("streams.md#8-text",
		invalid("streams-text-number", "A block of codec 5 has a text step.", stepped(textStep, 2, varints(0, 2), storedLeaf("ab")).as("ab")),
		invalid("streams-text-next-step", "A block of codec 7 has step 8.", stepped(textStep+1, 2, "", storedLeaf("ab")).inMode(textMode, "ab")),
		invalid("streams-text-parts", "Text has two parts.", stepped(textStep, 2, varints(0, 2), storedLeaf("ab"), storedLeaf("")).inMode(textMode, "ab")),
		bad("form", "An empty piece has form 5.", varints(0, 2, 5, 0), "ab", "ab"),
		bad("half-pair", "The last piece has no length.", varints(0, 2, 0), "ab", "ab"),
		bad("past-part", "The pieces are longer than the part.", varints(0, 3), "ab", "ab"),
		bad("piece-4gib", "A piece's length is 2³² too large, and so above 2³⁰.", varints(0, 1<<32+2), "ab", "ab"),
		bad("unused-byte", "The pieces leave a byte out.", varints(0, 2), "abc", "ab"),
		bad("short", "The pieces make less than the stream.", varints(1, 1), "a", "a\x00\x00"),
		bad("long", "The stream ends within a unit.", varints(1, 2), "ab", "a\x00b"),
		bad("long-crlf", "The stream ends between a CR and its LF.", varints(4, 2), "a\n", "a\r"),
		bad("overlong", "A character is not in its shortest spelling.", varints(1, 2), "\xc1\xa1", "a\x00"),
		bad("surrogate", "A piece spells U+D800.", varints(1, 3), "\xed\xa0\x80", "\x00\xd8"),
		bad("too-high", "A piece spells U+110000.", varints(2, 4), "\xf4\x90\x80\x80", "\xdc\x00\xdc\x00"),
		bad("stray-byte", "A byte of a piece starts no character.", varints(2, 1), "\x80", "\xff\xfd"),
		bad("cut-character", "A character lies in two pieces.", varints(1, 1, 1, 1), "é", "\xe9\x00"),
	)
}
