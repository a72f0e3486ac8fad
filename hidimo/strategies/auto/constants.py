"""What `auto` is tuned by, each with its reason. Sizes are shares of the unit box."""

# The probes
RANDOM_POINTS = (4, 20)  # the fewest and the most, which give the objectives' scales
SCREENING = 0.45  # the most of the budget that a screen may take; one that finds nothing takes far less
FEWEST_FOR_GROUPS = 40  # variables, below which testing groups saves nothing
MOST_SINGLY = 64  # variables that are tested one by one, if that takes at most a tenth of the budget
MOST_FOUND = (200, 60)  # variables that a screen may find, without and with noise
FEWEST_NON_ZEROS = 6  # a screen at zero that could not find so many is not worth its pilots
PILOTS = (3, 10)  # small groups that show what an ordinary variable does: one for every 100 evaluations
FIRST_GROUPS = 6  # few enough to be cheap, and enough that two large effects seldom cancel
PLACES = 5  # at which a screen looks, since a variable can be idle at one of them
PROMISING = 1.2  # deviations by which a small group must do better than most, to be looked into
CONCENTRATED = 0.25  # pilots that do less than this share of their due show that other variables do the rest
FAINT = 0.04  # variables that together do less than this share of what those found do are negligible
ROUNDING = 1e-9  # of an output's spread: sums that are added up in another order differ by less
SPARSE_SHARE = 0.25  # of the variables that a search can have tried: the most non-zeros in a sparse point
CURVATURE_STEP = 0.2  # wide enough to see past ripples, and to serve the model as its first design

# The searches
EMBEDDING = 64  # dimensions: more than most low ranks, and few enough for a Hessian
LARGEST_HESSIAN = 1000  # variables, beyond which a step of quasi-Newton takes too long
LARGEST_POPULATED = 50_000  # variables, beyond which a population takes too much memory
REPEATS = 4  # evaluations in an average under noise, which halves the noise
CONVINCING = 2  # deviations of the noise by which one average must beat another
NEWEST_PARENTS = 0.35  # the share of a move's parents that are the incumbent, whose gain is to be spread
VALLEY = 2e-3  # a wide search whose samples are this narrow has chosen its valley
IDLE_REQUESTS = 300  # known points asked for in a row, after which a random one keeps the run going

# The model
LARGEST_MODELLED = 2000  # variables, beyond which it runs only if it can afford the whole budget
MODEL_WORK = 8_000_000  # proposals times (400 + variables) times processes: about half a minute
MODEL_MEMORY = 1200  # recent points that the model can catch up on, which is as many as it keeps
APART = 0.1  # the least distance, for each variable, between the probes that the model learns from
HEAD_START = (10, 60, 1000)  # evaluations of the model for each variable, for each objective, and at most
LEADING = 30  # the model's share during its head start, where the best other search has 1
FADING = 4  # the power of the evaluations by which that share falls, so that at twice as many it is usual
PREDICTIVE = 0.5  # the R² on unseen points from which its ranking of the variables is believed

# The allocator
TURNS = 80  # in a run, within the limits below: enough to follow a change of leader
TURN = (12, 60, 400)  # evaluations: the fewest, the fewest under noise, and the most
MIN_SHARE = 0.05  # of the leader's share, so that a wrong guess can be undone
LOSING = 0.2  # of the leader's gain: each such turn in a row lowers that least share
SLOWING = 0.5  # when the leader slows, the others are taken to have slowed by this power of it
PAYBACK = 25  # turns that a search needs to pay off; it starts late if the budget holds fewer
CONVERGED = 0.01  # of the gain so far: if no more is in sight, the valley may be poor and wide searches grow
EXPLORING = 5  # times the least share, for those searches then
SPREADING = 2  # times what a descent gains at one place, since the moves spread it cheaply over the front
LEARNING = 1  # the least share of quasi-Newton at first, which gains little until it has learned the Hessian
NAMED = 0.5  # the least share of a solver that the user names, who may know more than the probes
FILLERS = 0.2  # the least share of the moves that fill the front in, which find gaps and ends early
DOUBTED = 4  # lost turns with which the searches of the variables that a screen found faint begin
MISSED = 0.3  # the least share of the search for non-zeros that a screen may have missed
NEGLIGIBLE = 0.02  # of the front's extent, as a gain over the whole budget

# The schedule, in shares of the budget
CYCLE = 0.1  # spent on one place of the front, or between two checks of the diagnosis
APPROACH = 0.6  # the most that goes to reaching the front anywhere
FAR = 0.15  # of the front's extent: while a cycle would gain more, the front is still far away
ENDS = 0.3  # for the corners together, since no move between points can reach beyond them
FILLING = 0.1  # kept for filling in the front at the end
AVERAGING = 0.05  # under noise, kept for measuring the front afresh
