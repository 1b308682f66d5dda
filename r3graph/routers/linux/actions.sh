# What follows is the same for every router.

DEVICE=r3graph0
PROTOCOL=233 # marks every route and rule of r3graph's. Its tables are 13, then the version, then 4 digits.
export LC_ALL=C PATH="$PATH:/usr/sbin:/sbin"

complain() {
    echo "r3graph: $1" >&2
    exit 1
}

settings() {
    echo net/ipv4/ip_forward=1
    # Hash on addresses, protocol and ports, so that a flow keeps to one path.
    for family in $FAMILIES; do
        echo "net/ipv$family/fib_multipath_hash_policy=3 net/ipv$family/fib_multipath_hash_fields=55"
        [ "$family" = 4 ] || echo net/ipv6/conf/all/forwarding=1
    done
    # Routers that hash alike split unevenly. Before Linux 6.11 each machine draws its seed itself.
    [ ! -e /proc/sys/net/ipv4/fib_multipath_hash_seed ] || echo "net/ipv4/fib_multipath_hash_seed=$SEED"
    # Traffic does not come back the way it went, and may leave by the interface that it came in by.
    echo net/ipv4/conf/all/accept_redirects=0
    for interface in all $present; do
        echo "net/ipv4/conf/$interface/rp_filter=0 net/ipv4/conf/$interface/send_redirects=0"
        # This is the repair: without a carrier, the route of metric 10 gives way to that of metric 20.
        [ "$interface" = all ] || echo "net/ipv4/conf/$interface/ignore_routes_with_linkdown=1"
    done
}

# Sets $present to the interfaces that exist, and $shut to those that have been taken down by hand.
look_at_interfaces() {
    links=$(ip -o link show | sed 's/^[0-9]*: \([^:@]*\)[^<]*<\([^>]*\)> mtu \([0-9]*\).*/\1 ,\2, \3/')
    present='' shut=' '
    while read -r interface flags mtu; do
        case " $INTERFACES " in *" $interface "*) present="$present $interface" ;; *) continue ;; esac
        case $flags in *,UP,*) ;; *) shut="$shut$interface " ;; esac
        [ "$mtu" -ge "$LINK_MTU" ] || complain "$interface has an MTU of $mtu: say so in the table of addresses"
    done <<END
$links
END
    for interface in $INTERFACES_IN_USE; do
        case "$present " in *" $interface "*) ;; *) complain "there is no interface $interface: is this the right router?" ;; esac
    done
    [ -n "$present" ] || complain "none of the interfaces $INTERFACES is here: is this the right router?"
}

# Joins each route's lines. The kernel refuses a next hop whose interface is shut, so those are left out.
for_ip() {
    awk -v shut="$shut" '
        function finish() { if (command != "" && (kept || !dropped)) print command; kept = dropped = 0 }
        { sub(/#.*/, "") }
        $1 == "nexthop" {
            for (i = 1; $i != "dev"; i++) continue
            if (index(shut, " " $(i + 1) " ")) dropped = 1; else { kept = 1; command = command $0 }
            next
        }
        NF { finish(); command = $0 }
        END { finish() }'
}

# A rule cannot be replaced, and one that is there already is no fault.
add_rules() {
    faults=$(for_ip | ip "-$1" -force -batch - 2>&1 | grep -v -e 'File exists' -e '^Command failed' || :)
    [ -z "$faults" ] || complain "$faults"
}

families_here() {
    if [ -d /proc/sys/net/ipv6 ]; then echo 4 6; else echo 4; fi
}

# Deletes our rules from the preference $1 on, but for those whose table matches $2.
delete_rules() {
    for family in $(families_here); do
        ip -N "-$family" rule show | awk -v from="$1" -v kept="$2" -v protocol=$PROTOCOL '
            $(NF - 1) == "proto" && $NF == protocol && $1 + 0 >= from && $1 + 0 <= 23312 {
                for (i = 1; i < NF; i++) if ($i == "lookup" && $(i + 1) !~ kept)
                    print "rule del pref", $1 + 0, "table", $(i + 1), "protocol", protocol
            }' | ip "-$family" -batch -
    done
}

# Empties our tables. The arguments are for grep, and choose among their numbers.
delete_routes() {
    for family in $(families_here); do
        for table in $(ip -N "-$family" route show table all proto $PROTOCOL |
            sed -n 's/.* table \(13[0-9]\{8\}\) .*/\1/p' | sort -u | grep "$@"); do
            ip "-$family" route flush table "$table" proto $PROTOCOL
        done
    done
}

saved_settings() {
    nft list chain inet r3graph saved 2>/dev/null | sed -n 's/.*comment "\(.*\)"/\1/p'
}

install() {
    look_at_interfaces
    wanted=$(settings)
    former=$(sysctl $(echo "$wanted" | sed 's/=[0-9]*//g'))
    saved=$(saved_settings)
    {
        # The tunnel device remembers one route for each endpoint, unless the packet has a mark.
        echo "add table inet r3graph
            add chain inet r3graph tunnels { type filter hook postrouting priority 300; }
            flush chain inet r3graph tunnels
            add rule inet r3graph tunnels oifname $DEVICE meta mark 0 meta mark set 0x23300000
            add chain inet r3graph saved"
        # No packet passes this chain. It remembers the settings for undo, until the next boot.
        echo "$former" | while read -r key _ value; do
            case $saved in *"$key="*) ;; *) echo "add rule inet r3graph saved continue comment \"$key=$value\"" ;; esac
        done
    } | nft -f -
    ip link show $DEVICE >/dev/null 2>&1 || ip link add $DEVICE type vxlan external gpe dstport 4790
    wanted="$wanted net/ipv4/conf/$DEVICE/rp_filter=0 net/ipv4/conf/$DEVICE/send_redirects=0"
    case $FAMILIES in *6*) wanted="$wanted net/ipv6/conf/$DEVICE/addr_gen_mode=1 net/ipv6/conf/$DEVICE/disable_ipv6=0" ;; esac
    sysctl -q -w $wanted
    # The tunnel's headers take 36 bytes.
    ip link set $DEVICE mtu $((LINK_MTU - 36)) up

    # Different tables can have the same version number by chance. Then the others must go first.
    case $(ip -4 route show table "13${VERSION}0000" type blackhole 2>/dev/null) in
    '' | *" metric $FINGERPRINT "*) ;;
    *) delete_routes "^13$VERSION" ;;
    esac
    for family in $FAMILIES; do
        "routes_ipv$family" | for_ip | ip "-$family" -batch -
        "rules_ipv$family" | add_rules "$family"
    done
}

switch() {
    case $(ip -4 route show table "13${VERSION}0000" type blackhole 2>/dev/null) in
    *" metric $FINGERPRINT "*) ;;
    *) complain "version $VERSION is not installed" ;;
    esac
    for family in $FAMILIES; do
        "entry_ipv$family" | add_rules "$family"
    done
    delete_rules 23310 "^($ENTRY_TABLES)\$"
}

retire() {
    ip -N -4 rule show | grep -q "^23310:.* lookup 13$VERSION" || complain "version $VERSION is not switched to"
    delete_rules 23300 "^(13$VERSION....|$ENTRY_TABLES)\$"
    delete_routes -v "^13$VERSION"
}

undo() {
    delete_rules 23300 '^$'
    delete_routes .
    ! ip link show $DEVICE >/dev/null 2>&1 || ip link delete $DEVICE
    saved=$(saved_settings)
    [ -z "$saved" ] || sysctl -q -e -w $saved
    ! nft list table inet r3graph >/dev/null 2>&1 || nft delete table inet r3graph
}

shut=' '
[ -n "$INTERFACES" ] || exit 0 # A router with no link has nothing to do.
for program in ip nft sysctl awk; do
    command -v $program >/dev/null || complain "the program $program is missing"
done
if [ "$FAMILIES" != 4 ] && [ "$(families_here)" = 4 ]; then
    echo "r3graph: this kernel has no IPv6, so the IPv6 prefixes are left out" >&2
    FAMILIES=4
fi
case ${1:-apply} in
apply)
    install
    switch
    retire
    ;;
install | switch | retire | undo) "$1" ;;
*) complain "the action must be apply, install, switch, retire or undo" ;;
esac
