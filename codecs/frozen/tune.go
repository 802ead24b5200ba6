package frozen

const (
	tChangeBias = 0
	tChangeMax  = 4
	tWide       = 0
	tSample     = 100000000
	tGive       = 1
	tRepEdge    = 64

	tPruneRounds = 2
	tDraftSparse = 2
	tLand        = 4

	tNearRatio = 4
	tNear      = 64

	tDraftKey   = 16
	tDraftBits  = 19
	tDraftLen   = 24
	tDraftDepth = 3
	tDraftMin   = 40
	tStateCost  = 8
	tEdgeCost   = 3

	tMarkMax  = 6
	tMissing  = 0
	tCopyBias = 0
	tRepBias  = 0
	tHalve    = 8192
	tSwitch   = 0
	tRepSlack = 12
	tBreak    = 0
	tMinCount = 10
	tRounds   = 1
	tForced   = 2
	tOpen     = 12
	tChoice   = 9
	tChain    = 8
)

var (
	tKeySparse = []int{0, 1, 2, 2}
	tKeys      = []int{4, 8, 16, 32}
	tKeyBits   = []int{15, 19, 19, 19}
)
