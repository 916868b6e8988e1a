/* The workloads as plain loops, with every size known to the compiler.
   The maths is in ../workloads.py. */

#include <math.h>
#include <stdint.h>

enum { BLOCKS = 50 };

void ring(int steps, double *restrict x) {
    for (int step = 0; step < steps; step++) {
        double drive[BLOCKS + 1];
        for (int i = 0; i < BLOCKS; i++)
            drive[i + 1] = 1.05 * tanh(x[i]);
        drive[0] = drive[BLOCKS] + sin(2 * M_PI / 500 * step);
        for (int i = 0; i < BLOCKS; i++)
            x[i] += 0.1 * (drive[i] - x[i]);
    }
}

enum { UNITS = 100 };

/* Leaves H(u) in `firing`, where the world of the loop workload reads it. */
void wta(int steps, double *restrict u, double *restrict v, const double *restrict stimulus,
         double *restrict firing) {
    for (int step = 0; step < steps; step++) {
        double inhibition = fmax(*v, 0) + 0.1;
        int64_t active = 0; /* an integer sum vectorises without -ffast-math */
        for (int i = 0; i < UNITS; i++) {
            active += u[i] > 0;
            u[i] += 0.1 * (firing[i] - u[i] - inhibition + stimulus[i]);
            firing[i] = u[i] > 0;
        }
        *v += 0.1 * (active - *v - 0.5);
    }
}

enum { SIDE = 128, RADIUS = 10, TAPS = 2 * RADIUS + 1, PADDED = SIDE + 2 * RADIUS };

void field(int steps, float x[restrict][SIDE], const float drive[restrict][SIDE],
           const float *restrict excitation, const float *restrict inhibition) {
    /* The margins are never written, so they stay zero. */
    static float rate[SIDE][PADDED], excited[PADDED][SIDE], inhibited[PADDED][SIDE];

    for (int step = 0; step < steps; step++) {
        for (int row = 0; row < SIDE; row++)
            for (int col = 0; col < SIDE; col++)
                rate[row][col + RADIUS] = 1 / (1 + expf(-4 * x[row][col]));

        for (int row = 0; row < SIDE; row++)
            for (int col = 0; col < SIDE; col++) {
                float narrow = 0, wide = 0;
#pragma GCC unroll 21 /* so that the loop over columns is the one vectorised */
                for (int tap = 0; tap < TAPS; tap++) {
                    narrow += excitation[tap] * rate[row][col + tap];
                    wide += inhibition[tap] * rate[row][col + tap];
                }
                excited[row + RADIUS][col] = narrow;
                inhibited[row + RADIUS][col] = wide;
            }

        for (int row = 0; row < SIDE; row++) {
            float lateral[SIDE] = {0};
            for (int tap = 0; tap < TAPS; tap++)
                for (int col = 0; col < SIDE; col++)
                    lateral[col] += excitation[tap] * excited[row + tap][col] -
                                    inhibition[tap] * inhibited[row + tap][col];
            for (int col = 0; col < SIDE; col++)
                x[row][col] += 0.1f * (lateral[col] + drive[row][col] - x[row][col]);
        }
    }
}

enum { CELLS = 4000, EXCITATORY = 3200, REFRACTORY = 50, BATCH = 32 };

/* Cell i's targets are post[first[i]] to post[first[i + 1] - 1]. */
void cuba(int steps, double *restrict v, double *restrict ge, double *restrict gi,
          int64_t *restrict wait, const int64_t *restrict first, const int64_t *restrict post,
          int64_t *restrict spikes) {
    for (int step = 0; step < steps; step++) {
        for (int i = 0; i < CELLS; i++) {
            wait[i]--;
            v[i] += (wait[i] <= 0 ? 0.005 : 0) * (ge[i] + gi[i] - v[i] - 49);
            ge[i] *= 0.98;
            gi[i] *= 0.99;
        }
        /* Spikes are rare, so one vectorised count rules out most batches. */
        for (int batch = 0; batch < CELLS; batch += BATCH) {
            int64_t crossed = 0;
            for (int i = 0; i < BATCH; i++)
                crossed += v[batch + i] > -50;
            if (!crossed)
                continue;
            *spikes += crossed;
            for (int i = batch; i < batch + BATCH; i++) {
                if (v[i] <= -50)
                    continue;
                double *current = i < EXCITATORY ? ge : gi;
                double jump = i < EXCITATORY ? 1.62 : -9;
                for (int64_t synapse = first[i]; synapse < first[i + 1]; synapse++)
                    current[post[synapse]] += jump;
                v[i] = -60;
                wait[i] = REFRACTORY;
            }
        }
    }
}

enum { PATTERNS = 100, PNS = 360, KCS = 20000, CLAWS = 10, LANES = 16 };

/* Writes the output of every step, or the compiler could skip all but the last. */
void mushroom(int steps, const float patterns[restrict][PNS], const uint16_t inputs[restrict][KCS],
              const float *restrict weights, float *restrict out) {
    for (int step = 0; step < steps; step++) {
        const float *pattern = patterns[step % PATTERNS];
        float partial[LANES] = {0}; /* separate sums vectorise without -ffast-math */
        for (int batch = 0; batch < KCS / LANES; batch++)
            for (int lane = 0; lane < LANES; lane++) {
                int cell = LANES * batch + lane;
                float input = 0;
                for (int claw = 0; claw < CLAWS; claw++)
                    input += pattern[inputs[claw][cell]];
                partial[lane] += weights[cell] * (input > 6.5f + 1.0f / 512);
            }
        out[step] = 0;
        for (int lane = 0; lane < LANES; lane++)
            out[step] += partial[lane];
    }
}
