package survey

import "bytes"

// fastqLength returns how many bytes at the start of data are whole FASTQ records.
func fastqLength(data []byte) (length int) {
	for length < len(data) && data[length] == '@' {
		bases := lineEnd(data, length)
		plus := lineEnd(data, bases)
		qualities := lineEnd(data, plus)
		end := lineEnd(data, qualities)
		if plus == len(data) || data[plus] != '+' || end-qualities != plus-bases {
			break
		}
		length = end
	}
	return length
}

// minSequenceLine tells a sequence from a word below a line of quoted mail.
const minSequenceLine = 15

// fastaLength returns how many bytes at the start of data, which is a header, are
// headers and the sequences that follow them, and the alphabet that those share.
func fastaLength(data []byte) (length int, alphabet Alphabet) {
	headers := 0 // since the last sequence
	for at := 0; at < len(data) && headers < 4; {
		end := lineEnd(data, at)
		line := bytes.TrimRight(data[at:end], "\r\n")
		at = end
		switch {
		case len(line) == 0 && length > 0:
		case len(line) > 0 && line[0] == '>':
			headers++
		case !isSequence(line) || length == 0 && len(line) < minSequenceLine:
			return length, alphabet
		case length == 0:
			length, headers, alphabet = end, 0, AlphabetOf(line)
		case headers > 0 && len(line) >= 3*minSequenceLine && AlphabetOf(line) != alphabet:
			return length, alphabet
		default:
			length, headers = end, 0
		}
	}
	return length, alphabet
}

// An Alphabet is what a sequence is spelled in.
type Alphabet uint8

// The alphabets. Any other letters are taken for amino acids.
const (
	DNA Alphabet = iota
	RNA
	AminoAcids
)

// AlphabetOf tells the alphabet of a sequence from its start. Line ends do not count.
func AlphabetOf(sequence []byte) Alphabet {
	var letters, bases, thymines, uracils int
	for _, b := range sequence[:min(len(sequence), 4<<10)] {
		switch b | 0x20 {
		case 't':
			thymines++
		case 'u':
			uracils++
		case 'a', 'c', 'g', 'n':
			bases++
		}
		if b > ' ' {
			letters++
		}
	}
	switch {
	case (bases+thymines+uracils)*8 <= letters*7:
		return AminoAcids
	case uracils > thymines:
		return RNA
	}
	return DNA
}

var inSequence = func() (in [256]bool) {
	for b := range in {
		in[b] = b|0x20 >= 'a' && b|0x20 <= 'z' || b == '*' || b == '-' || b == '.'
	}
	return in
}()

func isSequence(line []byte) bool {
	for _, b := range line {
		if !inSequence[b] {
			return false
		}
	}
	return true
}
