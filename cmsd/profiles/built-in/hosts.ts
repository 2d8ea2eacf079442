export const HOSTS: string = String.raw`
  host:
    - token: cpu
      description: All processors, over a minute
      values:
        use: { oid: hrProcessorLoad, take: average }
      where: use >= 0 and use <= 100
      units: &percent { use: '%' }
      thresholds: &cpu
        use: { warning: '> 90', hysteresis: 10, polls: 3 }
    - token: memory
      description: Memory, not counting buffers and page cache
      values:
        busyBlocks:
          oid: hrStorageUsed
          take: first
          unsigned: true
          rows: &ram { hrStorageType: 'hrStorageRam$', hrStorageDescr: '^(?!.*(cache|buffer|available))' }
        cacheBlocks:
          oid: hrStorageUsed
          take: sum
          rows: &cache { hrStorageDescr: '^(cached memory|memory buffers?|ram \((cache|buffers)\))$' }
        cacheSize: { oid: hrStorageSize, take: sum, rows: { hrStorageDescr: ^cached memory$ } }
        availableBlocks: { oid: hrStorageSize, take: first, rows: { hrStorageDescr: ^available memory$ } }
      facts:
        ucdCache: memCached
        bufferSize: { oid: hrStorageSize, take: first, rows: { hrStorageDescr: '^memory buffers?$' } }
        blocks: { oid: hrStorageSize, take: first, unsigned: true, rows: *ram }
        blockSize: { oid: hrStorageAllocationUnits, take: first, rows: *ram }
        cacheBlockSize: { oid: hrStorageAllocationUnits, take: first, rows: *cache }
      formulas:
        total: blocks * first(blockSize, 1024)
        # Older agents give the cache as a size, with nothing used.
        cached: first(cacheBlocks, cacheSize) * first(cacheBlockSize, blockSize, 1024)
        used: >-
          max(0, first(if(availableBlocks > 0, total - availableBlocks * 1024),
          busyBlocks * first(blockSize, 1024) - first(cached, 0)))
        use: 100 * used / total
      # Without a believable cache, this gives way to the ucd profile, if the agent has its objects. An agent that
      # lists buffers but no cache counts the cache as used.
      where: >-
        use <= 100 and first(cached <= total, not known(ucdCache)) and (known(cacheSize) or not known(bufferSize))
      units: *percent
      show: [total, used, use]
      series: use
      thresholds: &memory
        use: { warning: '> 90', critical: '> 97' }
    - token: disk.*
      name: hrStorageDescr
      namePattern: '^([a-z]):\\|mounted on: (.+)$'
      describe: hrStorageDescr
      values:
        blocks: { oid: hrStorageSize, unsigned: true }
        usedBlocks: { oid: hrStorageUsed, unsigned: true }
      facts:
        blockSize: hrStorageAllocationUnits
        isDisk: { oid: hrStorageType, matches: 'hrStorage(FixedDisk|FlashMemory)$' }
        # Kernel file systems and mounted images are full by nature.
        isImage:
          oid: hrStorageDescr
          matches: &image '^(devfs|procfs)|(^|: )(/\.mount)?/((dev|proc|sys|run|snap|rom|cdrom)(/[^:,]*)?$|junos$)|/(packages/mnt|snapd/snap)/|/(dev|proc)$'
        access: { oid: hrFSAccess, via: hrFSStorageIndex }
        isDisc: { oid: hrFSType, via: hrFSStorageIndex, matches: '(iso9660|RockRidge|\.25\.3\.9\.1[23])$' }
      formulas:
        size: blocks * blockSize
        used: usedBlocks * blockSize
        use: 100 * usedBlocks / blocks
      where: isDisk and not first(isImage, 0) and not first(isDisc, 0)
      # More used than there is means that the size has overflowed.
      waitFor: use <= 110 and first(size >= 1e6, 1) and first(access != readOnly, 1)
      units: *percent
      show: [size, used, use]
      series: use
      thresholds: &disk
        use: { warning: '> 90', critical: '> 95', hysteresis: 1 }

  ucd:
    - token: memory
      description: Memory, not counting buffers and page cache
      values:
        total: { oid: [memTotalRealX, memTotalReal], scale: 1024, unsigned: true }
        free: { oid: [memAvailRealX, memAvailReal], scale: 1024, unsigned: true }
        buffers: { oid: [memBufferX, memBuffer], scale: 1024, unsigned: true }
        cached: { oid: [memCachedX, memCached], scale: 1024, unsigned: true }
        available: { oid: memSysAvail, scale: 1024 }
      formulas:
        # Some agents report a cache larger than the memory.
        spare: >-
          first(if(available > 0, available),
          free + first(if(buffers <= total, buffers), 0) + first(if(cached <= total, cached), 0))
        used: max(0, total - spare)
        use: 100 * used / total
      where: known(use) and (known(available) or known(cached))
      units: *percent
      show: [total, used, use]
      series: use
      thresholds: *memory
    - token: cpu
      description: All processors, over a minute
      values: { idle: ssCpuIdle }
      formulas: { use: 100 - idle }
      waitFor: idle > 0 and idle <= 100
      units: *percent
      show: use
      thresholds: *cpu
    - token: disk.*
      name: dskPath
      describe: [dskPath, dskDevice]
      values: { use: dskPercent }
      facts:
        total: dskTotal
        used: dskUsed
        isImage: { oid: dskPath, matches: *image }
        isLoop: { oid: dskDevice, matches: '^(/dev/(loop|sr|cd)\d|tmpfs|devtmpfs|squashfs)' }
      where: not first(isImage, 0) and not first(isLoop, 0)
      # A file system keeps some room for itself, so one with every block used is an image.
      waitFor: use >= 0 and first(used < total or use < 100, 1)
      units: *percent
      thresholds: *disk
`;
