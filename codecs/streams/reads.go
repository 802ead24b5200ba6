package streams

import (
	"bytes"

	"github.com/antidictionary/dcar/codecs/internal/content"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/codecs/streams/internal/survey"
)

// until returns a state that sends bytes to a part up to and including end, and then
// leads to the next state.
func until(end byte, part, self, next int) steps.State {
	return steps.State{Part: part, Otherwise: self, Moves: []steps.Move{{After: end, Next: next}}}
}

func (p *planner) planFASTQ(d *draft, alphabet survey.Alphabet) {
	const names, bases, qualities, pluses = 0, 1, 2, 3
	fields := steps.Fields{until('\n', names, 0, 1), until('\n', bases, 1, 2), until('\n', pluses, 2, 3), until('\n', qualities, 3, 0)}
	if first := bytes.SplitN(d.data, []byte("\n"), 4); len(first[2]) > len("+\r") {
		fields[2].Part = names // it repeats the name
	}
	fields[1].Swaps = swapsFor(alphabet)
	parts := p.split(d, fields)
	p.planNames(parts[names].named("read names"))
	p.leaf(parts[bases].named("bases of reads"), content.Reads)
	p.leaf(parts[qualities].named("quality scores"), content.Qualities)
	if len(parts) > pluses {
		p.leaf(parts[pluses].named("separators of reads"), content.Unknown)
	}
}

func (p *planner) planFASTA(d *draft, alphabet survey.Alphabet) {
	const sequences, headers = 0, 1
	fields := steps.Fields{until('>', sequences, 0, 1), until('\n', headers, 1, 0)}
	fields[0].Swaps = swapsFor(alphabet)
	parts := p.split(d, fields)
	const longestRead = 100_000
	switch sequences := parts[sequences]; {
	case alphabet == survey.AminoAcids:
		p.planSequence(sequences.named("amino acids"), content.Protein)
	case sequences.length/longestRead < countAmong(parts[headers].data, "\n"):
		p.planSequence(sequences.named("bases"), content.Reads)
	default:
		p.planSequence(sequences.named("bases"), content.Bases)
	}
	p.planNames(parts[headers].named("sequence headers"))
}

// headOf returns enough of the start of data to tell its alphabet.
func headOf(data []byte) []byte { return data[:min(len(data), 64<<10)] }

func countAmong(data []byte, among string) (count int) {
	for i := range len(among) {
		count += bytes.Count(data, []byte{among[i]})
	}
	return count
}

// isDNA reports whether data is lines of bases, and not of single letters.
func isDNA(data []byte) bool {
	return survey.AlphabetOf(data) == survey.DNA && countAmong(headOf(data), "\n")*4 < len(headOf(data))
}

// swapsFor returns the swaps that spell RNA as DNA.
func swapsFor(alphabet survey.Alphabet) [][2]byte {
	if alphabet == survey.RNA {
		return [][2]byte{{'T', 'U'}, {'t', 'u'}}
	}
	return nil
}

// planSequence takes the line ends out of a sequence that is wrapped at one width.
func (p *planner) planSequence(d *draft, kind content.Kind) {
	lines, even, last := 0, 0, 0
	for line := range bytes.Lines(headOf(d.data)) {
		lines++
		if len(line) == last {
			even++
		}
		last = len(line)
	}
	if even*3 > lines && len(headOf(d.data)) > lines*16 {
		parts := p.split(d, steps.Lines{CRLF: bytes.Contains(headOf(d.data), []byte("\r\n"))})
		p.leaf(parts[1].suffixed("line lengths"), content.Unknown)
		d = parts[0]
	}
	p.leaf(d, kind)
}

// planNames splits names that are made of fields.
func (p *planner) planNames(d *draft) {
	if table, _ := survey.TableAt(headOf(d.data), ": _|/"); table.Format == survey.Table {
		if fields := p.chooseColumns(d.data, table); fields != nil {
			p.planColumns(d, fields)
			return
		}
	}
	p.planText(d, content.Text)
}
