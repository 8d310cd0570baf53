/* Fills a matrix by rows, and then by columns. Each row is one page, so the first loop finishes
 * with a page before it goes on, and the second comes back to every page for every column.
 *
 * Try it with more frames than there are rows, or with fewer rows. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum { PAGE_SIZE = 4096, ROWS = 64, COLUMNS = PAGE_SIZE / sizeof(int), COLUMNS_USED = 16 };

static long faults_so_far(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

int main(void)
{
    int(*matrix)[COLUMNS] = aligned_alloc(PAGE_SIZE, ROWS * sizeof *matrix);

    long at_start = faults_so_far();
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS_USED; column++)
            matrix[row][column] = 1;

    long after_rows = faults_so_far();
    for (int column = 0; column < COLUMNS_USED; column++)
        for (int row = 0; row < ROWS; row++)
            matrix[row][column] = 2;

    long after_columns = faults_so_far();
    printf("By rows:    %ld faults\n", after_rows - at_start);
    printf("By columns: %ld faults\n", after_columns - after_rows);
    free(matrix);
    return 0;
}
