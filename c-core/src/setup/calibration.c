/* SPDX-License-Identifier: GPL-2.0-only */
#include "calibration.h"

#include "../base/hopping.h"
#include "../base/link-quality.h"

enum {
    /* A reading counts whole dB, and this one is the weakest link's. The last says only "or more".
     */
    LINK_READING = 7,
    LAST_READING = 31
};

static int32_t to_cdbm(const tdma_node *node, unsigned reading)
{
    return node->config.link_rssi_cdbm + 100 * ((int32_t)reading - LINK_READING);
}

unsigned tdma_calibration_reading(const tdma_node *node, const tdma_link *link)
{
    int32_t reading = (link->rssi_cdbm - to_cdbm(node, 0) + 50) / 100;

    return tdma_misjudges(node) ? tdma_min(reading < 1 ? 1 : (unsigned)reading, LAST_READING) : 0;
}

void tdma_calibrate(tdma_node *node)
{
    int32_t error = node->config.rssi_error_cdb;
    int32_t most = 2 * error + TDMA_NOISE_CDB;
    int32_t sum = 0;
    int32_t count = 0;

    for (unsigned i = 0; i < node->link_count; i++) {
        unsigned reading = node->setup->peers[i].its_reading;
        int32_t difference = node->links[i].rssi_cdbm - to_cdbm(node, reading);

        if (reading == 0 || reading == LAST_READING)
            continue;
        /* More than two errors can explain: this link really is weaker one way. Unless it hops, for
         * then its ends may have read it on different channels. */
        node->links[i].weaker_there_db =
            difference > most && !tdma_hops(node)
                ? (uint8_t)tdma_min((unsigned)(difference - error) / 100, UINT8_MAX)
                : 0;
        if (difference <= most && difference >= -most) {
            sum += difference;
            count++;
        }
    }
    sum /= count + 1;
    node->rssi_bias_cdb = (int16_t)(sum > error ? error : sum < -error ? -error : sum);
    node->bias_links = (uint8_t)count;
}
