package mixed

import "github.com/antidictionary/dcar/codecs/internal/content"

// specialties has each kind's specialty at each level. A kind that has none is
// cut into spans like any block.
var specialties = [content.Kinds][len(levels)]specialty{
	content.CodedText: {
		{span: text, recipe: &fastText, minRepeat: 48},
		{span: text, recipe: &defaultText, minRepeat: 128},
		{span: text, recipe: &bestText},
	},
	content.CodedNumeric: {
		{span: text, recipe: &fastText, minRepeat: 48},
		{span: text, recipe: &defaultText, minRepeat: 128},
		{span: text, recipe: &bestText},
	},
	content.Armored: {
		{span: text, recipe: &fastText},
		{span: text, recipe: &fastText},
		{span: text, recipe: &defaultText},
	},
	content.Bases: {
		{span: bases, recipe: &fastBases},
		{span: bases, recipe: &defaultBases},
		{span: bases, recipe: &bestBases},
	},
	content.Protein: {
		{span: text, recipe: &fastText},
		{span: text, recipe: &defaultText},
		{span: text, recipe: &bestText},
	},
	content.Qualities: {
		{span: text, recipe: &fastText},
		{span: text, recipe: &defaultText},
		{span: text, recipe: &bestText},
	},
	content.ARM64: {
		{span: records, recipe: &fastRecords},
		{span: records, recipe: &defaultRecords},
		{span: records, recipe: &bestRecords},
	},
}
