// Every constant of the forecaster that was chosen rather than derived, with its unit, by what it was chosen on.
#pragma once

namespace windkf::core {

// So many seconds, but no fewer than so many steps.
struct Duration {
  double seconds, least_steps;
};

// ---- From the literature -----------------------------------------------------------------------------------------

constexpr double kYawExponent = 1.88;  // of the cosine of the yaw, in a rotor's power (Gebraad et al., 2016)

// ---- The learner: on the training parts of La Haute Borne, SDWPF, the sonic array, SWiFT and the lidar,
// on our two LES, and on the first 240 s of AWAKEN, which are not scored ----------------------------------------------

// The standard deviations of the regression's weights before anything is learned. Weights have no unit.
constexpr double kPriorOfFlow = 0.5, kPriorOfChanges = 0.8, kPriorOfMeans[] = {0.18, 0.15, 0.12, 0.09};
constexpr double kPriorOfNeighbours = 0.2, kPriorOfReadings = 0.05, kPriorOfPressure = 0.15, kPriorOfOthers = 0.3;
constexpr double kFarmPrior = 0.15;      // the farm's own correction has this share of those,
constexpr double kFarmShrinkage = 0.3;   // and this deviation for the weight of the turbines' mean forecast
constexpr double kStackingPrior = 0.25;  // the deviation of the network's weight about the one that training found
constexpr double kHandedOn = 0.75;       // the share of what a lead bin has learned that the next starts from
// The deviations of the three weights that are each sensor's own, times the root of the number of sensors in its pool.
constexpr double kPriorOfEffects[] = {1.2, 0.5, 0.5};
constexpr Duration kRidgeMemory{2400, 8000};
constexpr double kLeadsRemembered = 150;  // the regression's memory is at least so many leads
constexpr double kRelativeRidge = 1e-4;   // of each feature's own sum of squares
constexpr double kLeastPooling = 0.5;     // n sensors are worth at least n to this power independent ones
constexpr double kEvenWeight = 0.4;  // the share of the pool's mean squared error in the variance that weighs a sample
constexpr double kHuber = 5;         // standard deviations, beyond which an error counts less
constexpr double kLeeway = 5;  // RMS errors by which the regression may stray from the last reading and the flow model
constexpr double kMotionMemory = 4;                       // steps
constexpr double kMotionRidge = 0.05;                     // of the contrasts' mean sum of squares
constexpr double kNearSpacings = 1.5, kWideSpacings = 5;  // the neighbourhoods, in distances between sensors
constexpr double kMotionSpacings[] = {1.5, 4, 9};         // and how far away contrasts are taken
constexpr double kLargestTurn = 30;                       // degrees: a vane's differences are clipped there
constexpr double kPowerFloor = 0.02;  // of rated power: the deviation that remains where the power curve is flat
constexpr Duration kVolatilityMemory{300, 30};
constexpr Duration kSpreadMemory{1200, 200};
constexpr double kSharedSeconds = 600;    // the lead from which turbines are first taken to share most of their errors
constexpr double kSpreadLeads = 40;       // the spread's memory is at least so many leads
constexpr double kSpreadPrior = 6;        // independent errors that the flow model's variance is worth
constexpr double kLargestSquare = 25;     // of an error over its variance, so that one front does not count for a day
constexpr double kQuantileMemories = 10;  // the quantiles' shape remembers so many times as long as their spread

// ---- Screening: on the same training parts, for few false alarms, and on made-up faults -----------------------------

constexpr double kLeastPower = 0.01, kRatedPower = 0.97;  // of the largest: the part of a curve that tells the wind
constexpr double kBelowCutIn = 0.85, kAboveRated = 1.05;  // the winds taken beyond that part, over those at its ends
constexpr double kIdleSpeed = 1.4;     // over cut-in: a turbine that gives no power in more wind stands still
constexpr double kOutlierSpeed = 3;    // m/s, and
constexpr double kOutlierShare = 0.6;  // of the larger wind: by both, an outlier differs from most neighbours
constexpr Duration kOutlierLasts{120, 2};
constexpr Duration kPlateauLasts{60, 6};  // constant power is curtailment after this long
constexpr double kLeastShortfall = 0.08;  // of the wind: less is never taken for curtailment
constexpr Duration kShortfallSmoothing{10, 1}, kShortfallMemory{900, 50};
constexpr Duration kInferenceLasts{600, 6};  // an inferred stop or limit outlasts the last reading by this long
constexpr double kVaneScatter = 35;          // degrees from the median, at which a vane counts half
constexpr double kVaneJump = 15;             // degrees from the neighbours, beyond which a vane has lost its north
constexpr Duration kVaneJumpSmoothing{60, 1}, kVaneJumpLasts{600, 6}, kVaneOffsetMemory{7200, 500};
constexpr double kVaneLeastSpeed = 4;  // m/s: in less wind, vanes do not agree

// ---- Tracking and kriging: on the training parts of the sonic array, SWiFT and the lidar, and our two LES -----------

constexpr double kCalm = 2;  // m/s: in less wind nothing is learned, and eddies are taken to be as strong as in this
constexpr Duration kFastMemory{120, 2}, kSlowMemory{865, 6}, kGainMemory{865, 50};  // of the speed, and of the gains
constexpr Duration kVaneMemory{20, 1}, kHeadingMemory{240, 1};  // of the direction: by vanes, and by fixed axes
constexpr Duration kVanesLost{600, 10};                         // after which the fixed axes take over
constexpr double kUntrainedWorth = 30;                          // s of readings that the layout's gains are worth
constexpr double kGainLeak = 0.02;         // pulls the gains to the trained ones, or all could drift off together
constexpr double kFront = 0.2;             // a relative change of the speed that starts the slow mean anew
constexpr double kEddySeconds = 60;        // between independent readings of the speed
constexpr double kLeastSpeedError = 0.02;  // relative
// A rotor slows the mean at its hub but not the eddies, and its model misses that slowing by about this share.
constexpr double kHubGustiness = 1.4, kHubSpeedError = 0.04;
constexpr double kLevelErrorInWakes = 4;  // by how much a rotor's level error grows, over its wake deficit
constexpr double kUnknownGain = 0.1,
                 kGainSeconds = 30;       // a gain's deviation at first, and how soon its variance halves
constexpr float kCoherent = 0.1f;         // a scale that is less correlated than this needs no resolving
constexpr double kLeastRelevance = 0.05;  // of the most relevant sensor's, for a sensor to be kriged from
constexpr double kCoarseMetres = 1000;    // of travel in a step, from which kriging takes fewer blocks
constexpr double kUpwindWidth = 60, kUpwindSpread = 0.12;  // m, and m per m: how far aside a sensor is still upwind
constexpr float kUpwindShrinkage = 0.3f;                   // the weight that stays with a sensor's own reading
// The changes of the mean wind that call for new weights: relative, in degrees, and two absolute ones. Those of less
// than kUrgent times these wait until the weights have lasted.
constexpr double kSpeedChange = 0.03, kTurnChange = 2, kProjectionChange = 0.05, kDeficitChange = 0.05, kUrgent = 5;
constexpr Duration kWeightsLast{30, 8};
constexpr Duration kChangeover{240, 240};  // within which all of a large farm's probes go over to new weights
constexpr Duration kSilence{1200, 20};     // with no reading, after which the forecast is the mean wind
constexpr double kRegimeDegrees = 22, kRegimeLogSpeed = 0.3;  // from a regime, where its weight is 1 / e
constexpr double kRegimeFading = 0.2;                         // over this last share of its leads, it fades out
constexpr double kDirectionSeconds = 600;  // in which the wind turns by about the turbulence intensity, in radians
constexpr double kBlendDegrees = 25;       // from a single model's direction, where its field's weight is 1 / e
constexpr double kVolatilityError = 0.25, kVolatilityErrorUntrained = 0.7;  // of its logarithm, beside a record's

// ---- Wakes: on our two LES, the SOWFA run, and farms simulated with Dynamiks ----------------------------------------

constexpr double kLongestFlight = 500;     // s
constexpr double kWakeSpeed = 0.85;        // of the wind's
constexpr double kFlightDispersion = 0.2;  // of a change's time of flight, either way
constexpr double kAddedTurbulence = 0.7;   // the intensity that a wake adds to the growth of others, over its deficit
constexpr double kMeander = 2, kMeanderGrowth = 0.03;  // degrees of scatter about a wake's course; and at most per s
// A turn of the wind is seen between the means of two such spans, and expected to go on for so many seconds.
constexpr Duration kTurnSpan{25, 1}, kUsualTurnMemory{900, 20};
constexpr double kTurnLasts = 180, kLeastTurn = 0.7;  // the latter in degrees
constexpr double kLocalVeer = 0.8;                    // the share of the veer at a turbine that its wake follows
constexpr double kWakeError = 0.7;                    // relative, of the change that other wakes would make
constexpr Duration kWakeMemory{1200, 500};
constexpr double kWakePrior = 0.3;         // the deviation of the logarithms of the wakes' depth, width and deflection
constexpr double kYawExponentPrior = 0.5;  // and that of the yaw exponent

}  // namespace windkf::core
