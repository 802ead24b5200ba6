package frozen

const (

	tLongBits = 19
	tEightBits = 20
	tFourBits = 16
	tChangeBias = 0
	tChangeMax  = 4


	tGive       = 1
	tRepEdge    = 64

	tPruneRounds = 2

	tLand        = 4

	tNearRatio = 4
	tNear      = 64



	tDraftLen   = 24
	tDraftDepth = 3
	tDraftMin   = 40
	tStateCost  = 8
	tEdgeCost   = 3

	tMarkMax  = 6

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

