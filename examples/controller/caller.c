/* caller MODEL SENSOR VALUE
 *
 * The C interface in brief: one step in which only one sensor has a reading, and then each turbine's forecast.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windkf/windkf.h>

static void check(int status) {
  if (status == WINDKF_OK) return;
  fprintf(stderr, "error: %s\n", windkf_last_error());
  exit(EXIT_FAILURE);
}

int main(int count, char** arguments) {
  if (count != 4) {
    fprintf(stderr, "usage: caller MODEL SENSOR VALUE\n");
    return EXIT_FAILURE;
  }
  windkf_model* model;
  windkf_estimator* estimator;
  check(windkf_model_load(arguments[1], &model));
  check(windkf_estimator_create(model, NULL, &estimator));

  const int sensors = windkf_model_sensor_count(model), turbines = windkf_model_turbine_count(model);
  double readings[sensors + 1], wind[turbines], std[turbines], free_stream[turbines];
  for (int i = 0; i < sensors; ++i) {
    readings[i] = strcmp(windkf_model_sensor_name(model, i), arguments[2]) == 0 ? atof(arguments[3]) : NAN;
  }
  const double lead_seconds = 15;
  check(windkf_step(estimator, readings, sensors));
  check(windkf_forecast(estimator, &lead_seconds, 1, wind, std, free_stream, turbines));
  for (int t = 0; t < turbines; ++t) {
    printf("%s in 15 s: %.3f +- %.3f m/s at the rotor, %.3f m/s in the free stream\n",
           windkf_model_turbine_name(model, t), wind[t], std[t], free_stream[t]);
  }

  windkf_estimator_free(estimator);
  windkf_model_free(model);
  return EXIT_SUCCESS;
}
