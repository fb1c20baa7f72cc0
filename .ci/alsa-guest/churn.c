/* Another program, whose ALSA ports come and go all the time. */
#include <fcntl.h>
#include <sound/asound.h>
#include <sound/asequencer.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(void) {
    for (;;) {
        int sequencer = open("/dev/snd/seq", O_RDWR), client;
        if (sequencer < 0 || ioctl(sequencer, SNDRV_SEQ_IOCTL_CLIENT_ID, &client) < 0) return 1;
        struct snd_seq_port_info port = {
            .addr.client = client,
            .name = "churn",
            .type = SNDRV_SEQ_PORT_TYPE_MIDI_GENERIC,
            .capability = SNDRV_SEQ_PORT_CAP_READ | SNDRV_SEQ_PORT_CAP_SUBS_READ | SNDRV_SEQ_PORT_CAP_WRITE |
                          SNDRV_SEQ_PORT_CAP_SUBS_WRITE,
        };
        for (int n = 0; n < 4; n++)
            if (ioctl(sequencer, SNDRV_SEQ_IOCTL_CREATE_PORT, &port) < 0) return 1;
        usleep(20000);
        close(sequencer);
        usleep(20000);
    }
}
