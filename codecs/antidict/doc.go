// Package antidict finds antidictionaries and builds the automata and sources
// that they define, in the terms of Ota and Morita, "Asymptotic Optimality of
// Antidictionary Codes".
//
// A word is forbidden in a text if it does not occur there, and is a minimal
// forbidden word if all its proper substrings do. An antidictionary A is a set
// of words none of which holds another.
//
//   - [Find] and [Count] give the minimal forbidden words of a text, and a
//     [Finder] those of a text that comes in pieces, such as a genome.
//   - [Automaton] is F(A), and G(A) once its sink states are left out.
//   - [Source] walks G(A) at random, and knows its entropy.
//   - [ReadWords], [ReadWeights] and [SequenceReader] read the files that people keep these in.
//
// A symbol is a byte. To work on bits, spell them out with [Bits].
package antidict
